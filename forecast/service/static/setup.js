// The setup form: which sheets are used, and corrections of their columns, tried as they are made.
import { call, oneAtATime } from "./api.js";
import { valuesOf } from "./forms.js";

const form = document.getElementById("setup");
const sheets = [...form.querySelectorAll(".sheet")];
// Only what the user corrected is written down, so the rest is still recognised in a reissued listing.
const corrections = sheets.map((sheet) => JSON.parse(sheet.dataset.columns));

const elements = (tag, texts, className = "") =>
  texts.map((textContent) => Object.assign(document.createElement(tag), { textContent, className }));

function show(sheet, { verdict, problem, columns = {}, warnings = [], notes = [], headers }) {
  const said = sheet.querySelector(".verdict");
  said.textContent = verdict;
  said.className = problem ? "verdict callout danger" : "verdict";
  if (problem) sheet.querySelector(".columns").open = true;
  const list = sheet.querySelector(".notes");
  list.replaceChildren(...elements("li", notes));
  sheet.querySelector(".warnings").replaceChildren(...elements("p", warnings, "callout warning"));
  list.parentElement.hidden = !notes.length;
  for (const field of headers ? sheet.querySelectorAll("[data-field]") : []) {
    const found = columns[field.dataset.field];
    if (!found && field.dataset.field in corrections[sheets.indexOf(sheet)]) continue;
    field.querySelector(".header").value = found?.name ?? "";
    for (const unit of field.querySelectorAll(".unit")) unit.value = found?.unit ?? "";
  }
}

sheets.forEach((sheet, number) => {
  const survey = oneAtATime(async () => {
    const { file, sheet: name, incomplete_rows, decimal } = valuesOf(sheet).run[number];
    const asked = JSON.stringify(corrections[number]);
    const run = { file, sheet: name, incomplete_rows, decimal, columns: corrections[number] };
    const found = await call("POST", form.dataset.survey, run).catch(({ message }) => ({ verdict: message, problem: true }));
    if (asked === JSON.stringify(corrections[number])) show(sheet, found);
  });
  const use = sheet.querySelector(".use");
  const follow = () => (sheet.querySelector("fieldset").disabled = !use.checked);
  use.addEventListener("change", () => {
    follow();
    if (use.checked && sheet.querySelector(".columns")) survey();
  });
  window.addEventListener("pageshow", follow);
  sheet.querySelector(".columns")?.addEventListener("change", ({ target }) => {
    const field = target.closest("[data-field]");
    if (field) {
      const unit = target.matches(".unit") ? target.value : "";
      corrections[number][field.dataset.field] = { name: field.querySelector(".header").value, ...(unit && { unit }) };
    }
    sheet.querySelector(".read-as").hidden = true;
    survey();
  });
});

/** A project usually writes 80 % as 0.8, and saving must not reword what was left alone. */
const asShare = (text) => (/^\d\d? %$/.test(text) ? parseInt(text) / 100 : text);

form.addEventListener("sending", ({ detail: settings }) => {
  const whole = (run, number) => ({ ...run, confidence: asShare(run.confidence), columns: corrections[number] });
  settings.run = (settings.run ?? []).map(whole).filter(Boolean);
});
