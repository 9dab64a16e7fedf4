// A second click would cancel the first one's answer, which may be the only sight of a token or of recovery codes.
document.addEventListener("submit", ({ target: form, defaultPrevented }) => {
  if (defaultPrevented || form.method !== "post") return;
  const refuse = (event) => {
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  const allow = () => {
    form.removeEventListener("submit", refuse);
    form.ariaBusy = null;
  };
  form.addEventListener("submit", refuse);
  form.ariaBusy = "true";
  // The page stays if the user stops the call or the answer is a download, and comes back with the Back button.
  setTimeout(allow, 10_000);
  addEventListener("pagehide", allow, { once: true });
});
