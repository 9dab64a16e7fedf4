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
