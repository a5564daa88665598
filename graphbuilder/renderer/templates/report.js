const records = new Map(JSON.parse(document.getElementById("records").textContent));
const [search, rule, severity] = ["search", "rule", "severity"].map((id) => document.getElementById(id));
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const findings = [...document.querySelectorAll(".finding")].map((item) => [item, folded(item.textContent)]);

// `ofClass` is a class of link, from one of the sentences on answers.
function filter(ofClass) {
  const words = folded(search.value).split(/\s+/);
  let shown = 0;
  for (const [item, text] of findings) {
    item.hidden = !(
      ["", item.dataset.rule].includes(rule.value) &&
      ["", item.dataset.severity].includes(severity.value) &&
      (!ofClass || item.dataset.classes.split(" ").includes(ofClass)) &&
      words.every((word) => text.includes(word))
    );
    shown += !item.hidden;
  }
  const status = document.getElementById("shown");
  status.textContent = status.dataset.words.replace("{}", shown);
  const fold = document.getElementById("folded");
  if (fold) {
    fold.hidden = !fold.querySelector(".finding:not([hidden])");
    fold.open = Boolean(rule.value || search.value);
  }
}
for (const control of [search, rule, severity]) control.addEventListener("input", () => filter());
for (const link of document.querySelectorAll("[data-choose], [data-class]")) {
  link.addEventListener("click", () => {
    [rule.value, severity.value, search.value] = [link.dataset.choose ?? "", "", ""];
    filter(link.dataset.class);
  });
}
filter();

// Records are put in only when asked for, which keeps a long report quick to open.
document.addEventListener("toggle", (event) => {
  for (const block of event.target.querySelectorAll(":scope > div pre[data-record]:empty")) {
    for (const text of records.get(block.dataset.record)) {
      const line = block.appendChild(document.createElement("span"));
      line.textContent = text;
      line.classList.toggle("at-fault", text === block.dataset.field);
    }
  }
}, true);
