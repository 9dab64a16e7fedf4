// Several cells pasted into a table's field are laid out by the server, over as many rows as they need.
document.addEventListener("paste", (event) => {
  const pasted = event.clipboardData.getData("text");
  if (!event.target.matches(".rows input") || !/[\t\n]/.test(pasted.trim())) return;
  event.preventDefault();
  htmx.ajax("POST", location.href, {
    source: event.target,
    target: "#terms",
    values: { pasted, pasted_at: event.target.name },
  });
});

// A redraw shows the answers as they were when it was asked for. What the user did since is carried over to it.
{
  const answers = () => [...document.querySelectorAll("#terms [name]:not(button)")];
  const onRedraw = (name, handle) =>
    document.addEventListener(name, ({ detail }) => detail.target?.id === "terms" && handle(detail));
  let sent, source, typed, focused, isOpen;

  // Once a row is removed, the fields below it go by the names of the row above.
  function renamed(name) {
    const [table, row, column] = name.split(".");
    const [from, removed] = source.name === "remove_row" ? source.value.split(".") : [];
    if (table !== from || Number(row) < Number(removed)) return name;
    return row === removed ? null : [table, row - 1, column].join(".");
  }

  function nextFocus() {
    const table = source.closest(".rows")?.dataset.table;
    const add = document.getElementById(`add-${table}`);
    if (focused === source && source.name === "remove_row") return add;
    if (focused === source && source.name === "add_row") return add.previousElementSibling.querySelector("input, select");
    const same = answers().find((field) => field.name === renamed(focused.name ?? ""));
    return same ?? document.getElementById(focused.id) ?? document.getElementById(source.id) ?? add;
  }

  onRedraw("htmx:beforeRequest", ({ elt }) => {
    source = elt;
    sent = new Map(answers().map((field) => [field.name, field.value]));
  });

  onRedraw("htmx:beforeSwap", ({ target }) => {
    const changed = answers().filter((field) => field.value !== sent.get(field.name));
    typed = new Map(changed.map((field) => [renamed(field.name), field.value]));
    focused = target.contains(document.activeElement) ? document.activeElement : null;
    isOpen = target.querySelector("details")?.open;
  });

  onRedraw("htmx:afterSwap", () => {
    if (isOpen) document.querySelector("#terms details")?.setAttribute("open", "");
    for (const field of answers().filter(({ name }) => typed.has(name))) {
      field.value = typed.get(field.name);
      // The browser reports no change for text that a script put in, and a deciding answer needs one.
      field.addEventListener("blur", () => field.dispatchEvent(new Event("change")), { once: true });
    }
    const next = focused && nextFocus();
    next?.focus({ preventScroll: focused !== source });
    if (next?.type === "text" && focused.type === "text") next.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  });
}

// After Back, the browser puts the old answers into a form that was drawn for other ones.
addEventListener("pageshow", () =>
  setTimeout(() => {
    const isRestored = (select) => select.selectedIndex !== Math.max([...select.options].findIndex((each) => each.defaultSelected), 0);
    const restored = [...document.querySelectorAll("#terms select[hx-post]")].find(isRestored);
    if (restored) htmx.trigger(restored, "change");
  }),
);
