const byId = (id) => document.getElementById(id);

document.addEventListener("keydown", (event) => {
  if (event.target.matches("textarea, input:not([type=checkbox])")) {
    if (event.key === "Escape") event.target.blur();
    if (event.key === "Enter" && event.target.closest("#decision")) {
      // Enter accepts an edited field. After a note, the decision is still to be made.
      event.preventDefault();
      if (event.target.matches("textarea")) document.querySelector("[data-key=a]").click();
      else event.target.blur();
    }
    return;
  }
  // A key that is held down must not decide one finding after another.
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  const control = document.querySelector(`[data-key="${CSS.escape(event.key.toLowerCase())}"]`);
  if (control) {
    event.preventDefault();
    control.click();
  }
});

byId("edit")?.addEventListener("click", () => {
  byId("editor").hidden = false;
  const field = byId("editor").querySelector("textarea");
  field.focus();
  field.setSelectionRange(field.value.length, field.value.length);
});

if (byId("expand")) {
  byId("expand").checked = sessionStorage.expanded === "true";
  byId("expand").addEventListener("change", (event) => (sessionStorage.expanded = event.target.checked));
}

byId("workbook")?.addEventListener("change", (event) => event.target.form.submit());

if (byId("outcome")) {
  fetch(byId("outcome").dataset.source)
    .then(async (response) => {
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      byId("outcome").replaceChildren(...(response.ok ? page.body.childNodes : [page.querySelector(".mistake")]));
    })
    .catch(() => (byId("outcome").textContent = words.silent));
}

function showProgress(stage, share) {
  byId("drop").hidden = byId("failure").hidden = true;
  byId("progress").hidden = false;
  byId("progress").querySelector("span").textContent = stage;
  const bar = byId("progress").querySelector("progress");
  if (share == null) bar.removeAttribute("value");
  else bar.value = share;
}

function showFailure(cause) {
  byId("failure").textContent = cause;
  byId("drop").hidden = byId("failure").hidden = false;
  byId("progress").hidden = true;
}

async function followReading() {
  try {
    const { stage, share, next } = await (await fetch(byId("progress").dataset.source)).json();
    if (next) return location.assign(next);
    showProgress(stage, share);
    setTimeout(followReading, 250);
  } catch {
    showFailure(words.silent);
  }
}

function send(files) {
  const drop = byId("drop");
  if (!files.length || drop.hidden) return;
  const size = [...files].reduce((sum, file) => sum + file.size, 0);
  if (size > Number(drop.dataset.most)) return showFailure(drop.dataset.tooLarge);
  const body = new FormData();
  for (const name of ["token", "encoding"]) body.append(name, drop.elements[name].value);
  for (const file of files) body.append("files", file);
  // Unlike fetch, this tells how much has been sent.
  const request = new XMLHttpRequest();
  request.upload.onprogress = (event) => showProgress(drop.dataset.sending, event.loaded / event.total);
  request.onload = () => {
    if (request.status === 200) followReading();
    else showFailure(request.response?.querySelector(".mistake")?.textContent ?? drop.dataset.tooLarge);
  };
  request.onerror = () => showFailure(words.silent);
  request.open("POST", drop.action);
  request.responseType = "document";
  showProgress(drop.dataset.sending, 0);
  request.send(body);
}

if (byId("drop")) {
  byId("files").addEventListener("change", (event) => send(event.target.files));
  // The whole page takes the drop, since beside the box the browser would open the file itself.
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop") send(event.dataTransfer.files);
    });
  }
  if (!byId("progress").hidden) followReading();
}
