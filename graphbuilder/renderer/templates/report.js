const records = new Map(JSON.parse(document.getElementById("records").textContent));
const [search, rule, severity] = ["search", "rule", "severity"].map((id) => document.getElementById(id));
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const findings = [...document.querySelectorAll(".finding")].map((item) => [item, folded(item.textContent)]);

function filter() {
  const words = folded(search.value).split(/\s+/);
  let shown = 0;
  for (const [item, text] of findings) {
    item.hidden = !(
      ["", item.dataset.rule].includes(rule.value) &&
      ["", item.dataset.severity].includes(severity.value) &&
      words.every((word) => text.includes(word))
    );
    shown += !item.hidden;
  }
  document.getElementById("shown").textContent = `${shown} of ${findings.length} listed`;
}
for (const control of [search, rule, severity]) control.addEventListener("input", filter);
for (const link of document.querySelectorAll("[data-choose]")) {
  link.addEventListener("click", () => {
    rule.value = link.dataset.choose;
    filter();
  });
}
filter();

// Records are put in only when asked for, which keeps a long report quick to open.
document.addEventListener("toggle", (event) => {
  for (const block of event.target.querySelectorAll("pre[data-record]:empty")) {
    for (const text of records.get(block.dataset.record)) {
      const line = block.appendChild(document.createElement("span"));
      line.textContent = text;
      line.classList.toggle("at-fault", text === block.dataset.field);
    }
  }
}, true);
