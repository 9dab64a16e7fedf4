// The little that htmx does not do. Every page also works without it.

const dialog = document.getElementById("dialog");
const on = (name, selector, handle) =>
  document.addEventListener(name, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });

on("htmx:afterSwap", "#dialog", () => {
  if (!dialog.open) dialog.showModal();
  dialog.querySelector("[aria-invalid=true], [autofocus]")?.focus();
});
on("click", "dialog [data-close]", (link, event) => {
  event.preventDefault();
  dialog.close();
});

// By default htmx drops a failed call in silence. It gets a dialog of its own, so that an open form keeps its text.
const failure = Object.assign(document.createElement("dialog"), { id: "failure", role: "alertdialog" });
failure.setAttribute("aria-labelledby", "failure-title");
function showFailure({ detail: { xhr } }) {
  const isOurs = xhr.responseText.includes('id="failure-title"');
  failure.innerHTML = isOurs ? xhr.responseText : document.getElementById("offline").innerHTML;
  if (!failure.open) document.body.appendChild(failure).showModal();
}
for (const name of ["sendError", "timeout", "responseError"]) document.addEventListener(`htmx:${name}`, showFailure);

// A call that no key or click set off, such as a poll, must not keep an abandoned session alive.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (!detail.triggeringEvent?.isTrusted) detail.headers["Lastro-Unattended"] = "true";
});

// Empty filters stay out of the address.
on("htmx:configRequest", "form.filters", (form, { detail: { parameters } }) => {
  for (const [name, value] of Object.entries(parameters)) if (value === "") delete parameters[name];
});

on("submit", "[data-confirm]", (form, event) => confirm(form.dataset.confirm) || event.preventDefault());

function countSelection() {
  const form = document.getElementById("selection");
  if (!form) return;
  const count = document.querySelectorAll("[form=selection]:checked").length;
  form.querySelector("output").value = count;
  for (const button of form.querySelectorAll("button")) button.disabled = !count;
}
on("change", "[data-select-all]", (all) => {
  for (const box of document.querySelectorAll("[form=selection]")) box.checked = all.checked;
});
for (const name of ["change", "htmx:load"]) document.addEventListener(name, countSelection);

// A keyboard can scroll only what it can reach.
document.addEventListener("htmx:load", () => {
  for (const area of document.querySelectorAll(".scroll:not(:has(a, button, input))")) area.tabIndex = 0;
});

// On the number pad, 21122026 becomes 21/12/2026.
on("input", "[data-date]", (input) => {
  if (input.placeholder.startsWith("dd")) input.value = input.value.replace(/^(\d\d)(\d\d)(\d{4})$/, "$1/$2/$3");
});

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) if (!menu.contains(event.target)) menu.open = false;
});

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("main input[type=search]") ?? document.querySelector(".find input");
  if (event.key === "/" && search && !event.target.closest("input, textarea, select")) {
    event.preventDefault();
    search.focus();
  }
});

document.querySelector("main [aria-invalid=true]")?.focus();
