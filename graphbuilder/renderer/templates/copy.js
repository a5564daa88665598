document.addEventListener("click", async (event) => {
  const button = event.target.closest("button.copy");
  if (!button) return;
  const field = button.parentElement.querySelector("code");
  field.textContent = button.dataset.field;
  getSelection().selectAllChildren(field);
  const status = button.parentElement.querySelector("[role=status]");
  try {
    await navigator.clipboard.writeText(button.dataset.field);
    status.textContent = status.dataset.copied;
  } catch {
    status.textContent = status.dataset.selected; // a mail viewer may deny the clipboard
  }
});
