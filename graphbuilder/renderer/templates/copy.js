document.addEventListener("click", async (event) => {
  const button = event.target.closest("button.copy");
  if (!button) return;
  const field = button.previousElementSibling;
  getSelection().selectAllChildren(field);
  try {
    await navigator.clipboard.writeText(field.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected: press Ctrl-C"; // a mail viewer may deny the clipboard
  }
});
