// The setup form: which sheets are used, and corrections of their columns, tried as they are made.
import { call, oneAtATime } from "./api.js";
import { valuesOf } from "./forms.js";

const form = document.getElementById("setup");
const sheets = [...form.querySelectorAll(".sheet")];
// Only what the user corrected is written down, so the rest is still recognised in a reissued listing.
const corrections = sheets.map((sheet) => JSON.parse(sheet.dataset.columns));
// Which rows a run takes, where a sheet holds several.
const rowsOf = (number) => ({ where: JSON.parse(sheets[number].dataset.where) ?? undefined });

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
    const run = { file, sheet: name, incomplete_rows, decimal, columns: corrections[number], ...rowsOf(number) };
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

const questions = document.getElementById("questions");
const { proposed, rules: presets } = JSON.parse(questions.dataset.proposals);
const [product, place, rules, classLocation, method, edition, safetyClass, seam] = [
  "product", "location", "schedule.rules", "schedule.class_location", "assessment.method", "assessment.edition",
  "line.safety_class", "line.seam",
].map((id) => document.getElementById(id));
const touched = new Set();
form.addEventListener("change", ({ target }) => touched.add(target), { capture: true });

/** Only what applies is asked. A value that is there stays in sight, since it will be saved. */
function showWhatApplies() {
  const byClass = presets[rules.value]?.by_class ?? true;
  const bySeam = presets[rules.value]?.by_seam ?? true;
  const isDnv = !method.value.endsWith("b31g");
  classLocation.required = Boolean(presets[rules.value]?.by_class && touched.has(rules));
  for (const [field, applies] of [[classLocation, byClass], [seam, bySeam], [edition, isDnv], [safetyClass, isDnv]]) {
    field.closest(".field").hidden = !applies && !field.value;
  }
  for (const option of rules.options) {
    const only = presets[option.value]?.product;
    option.hidden = Boolean(only && product.value && only !== product.value && !option.selected);
  }
}

questions.addEventListener("change", ({ target }) => {
  if ((target === product || target === place) && (product.value || place.value)) {
    const proposal = proposed[product.value][place.value];
    rules.value = proposal.rules in presets ? proposal.rules : "";
    method.value = proposal.method;
    edition.value = proposal.edition ?? "";
    touched.add(rules).add(edition);
    const doubt = rules.value ? " The rules are proposed for a line in the United States: check that they apply." : "";
    document.getElementById("proposal").textContent = proposal.reason + doubt;
  }
  showWhatApplies();
});
showWhatApplies();

function stretches() {
  const rows = document.querySelectorAll("#stretches tbody tr");
  return [...rows].map(({ cells: [from, to, grade] }) => ({ from: from.textContent, to: to.textContent, grade: grade.textContent }));
}

/** A project usually writes 80 % as 0.8, and saving must not reword what was left alone. */
const asShare = (text) => (/^\d\d? %$/.test(text) ? parseInt(text) / 100 : text);

form.addEventListener("sending", ({ detail: settings }) => {
  const whole = (run, number) => ({ ...run, ...rowsOf(number), confidence: asShare(run.confidence), columns: corrections[number] });
  settings.run = (settings.run ?? []).map(whole).filter(Boolean);
  // The form shows a list as one text. Whatever was left alone stays as the project wrote it.
  for (const field of [rules, edition, form.elements["assessment.interaction"]]) {
    const [section, key] = field.name.split(".");
    if (!touched.has(field)) delete settings[section][key];
  }
  if (settings.schedule.rules) settings.schedule.rules = settings.schedule.rules.split(", ");
  const offered = document.getElementById("use-stretches");
  if (offered) settings.segment = offered.checked ? stretches() : null;
});
