// What the pages' forms do, set by their attributes:
//   data-send="METHOD URL"  calls the API with the fields, over the JSON in data-body
//   data-then               "reload", "run", or an address with {fields} of the answer; a button may set its own
//   data-confirm            asks first
//   data-live="ID"          refreshes that part of the page as the fields change
import { call, oneAtATime } from "./api.js";

/** Fields named like line.pressure or run.0.date as nested JSON. An empty one is null. */
export function valuesOf(part, values = {}) {
  for (const field of part.querySelectorAll("[name]:enabled")) {
    const path = field.name.split(".");
    const parent = path.slice(0, -1).reduce((at, key, i) => (at[key] ??= /^\d/.test(path[i + 1]) ? [] : {}), values);
    parent[path.at(-1)] = valueOf(field);
  }
  return values;
}

function valueOf(field) {
  if (field.type === "hidden" || field.type === "textarea" || field.tagName === "SELECT") return field.value || null;
  const text = field.value.trim();
  const unit = field.parentElement.querySelector(".unit");
  if (!text) return null;
  return unit && /\d$/.test(text) ? `${text} ${unit.value}` : text;
}

function bodyOf(form) {
  const files = form.querySelector("[type=file]")?.files;
  if (!files) {
    const values = valuesOf(form, JSON.parse(form.dataset.body ?? "{}"));
    form.dispatchEvent(new CustomEvent("sending", { detail: values }));
    return values;
  }
  const limit = document.body.dataset.uploadMb;
  if ([...files].reduce((sum, file) => sum + file.size, 0) > limit * 2 ** 20) {
    throw new Error(`The upload is over the limit of ${limit} MB.`);
  }
  return new FormData(form);
}

async function send(form, then) {
  const status = form.querySelector(":scope > .status");
  form.setAttribute("aria-busy", true);
  form.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
  status.classList.remove("danger");
  status.textContent = form.dataset.busy ?? "";
  try {
    const [method, url] = form.dataset.send.split(" ");
    const answer = await call(method, url, bodyOf(form));
    // The change is saved now, so sending it again after a refused run is no conflict.
    form.dataset.send = form.dataset.send.replace(/\?revision=.*/, "");
    await proceed(then, answer);
    leaving();
  } catch (error) {
    explain(form, status, error);
  } finally {
    form.removeAttribute("aria-busy");
  }
}

/** The next page may take seconds, as when it reads a workbook, so this one shows that it waits. */
const leaving = () => document.getElementById("main").setAttribute("aria-busy", true);
window.addEventListener("pageshow", ({ persisted }) => persisted && document.getElementById("main").removeAttribute("aria-busy"));
document.addEventListener("click", ({ target, ctrlKey, metaKey, shiftKey, altKey }) => {
  const toPage = target.closest("a[href]:not([href^='/api/'], [href*='#'])");
  if (toPage && !(ctrlKey || metaKey || shiftKey || altKey)) leaving();
});

async function proceed(then, answer) {
  if (then === "reload") return location.reload();
  if (then !== "run") return location.assign(then.replace(/{(\w+)}/, (_, name) => encodeURIComponent(answer[name])));
  const job = await call("POST", `/api/projects/${encodeURIComponent(answer.project)}/jobs`);
  location.assign(`/jobs/${job.id}`);
}

/** A refusal that names a setting is told in the form's own words, at its field. */
function explain(form, status, error) {
  const [, section, number, key] = /^\[+(\w+)\]+(?: no\. (\d+))? (\w+)$/.exec(error.key ?? "") ?? [];
  const named = [...form.querySelectorAll(`[name^="${section}."][name$=".${key}"]:enabled`)];
  const field = named[(number ?? 1) - 1];
  const label = field?.labels?.[0]?.textContent;
  status.textContent = label ? `${label}: ${error.advice}` : error.message;
  status.classList.add("danger");
  field?.setAttribute("aria-invalid", true);
  field?.closest("details")?.setAttribute("open", "");
  (field ?? status).focus();
  if (form.matches(".drop")) form.querySelector("[type=file]").value = "";
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.send) return leaving();
  event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  if (!form.hasAttribute("aria-busy")) send(form, event.submitter?.dataset.then ?? form.dataset.then);
});

for (const form of document.querySelectorAll("form.drop")) {
  const chooser = form.querySelector("[type=file]");
  chooser.addEventListener("change", () => chooser.files.length && form.requestSubmit());
  // Anywhere on the page will do: a file that missed the box would replace the page.
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      form.classList.toggle("over", name === "dragover");
      if (name !== "drop") return;
      chooser.files = event.dataTransfer.files;
      form.requestSubmit();
    });
  }
}

for (const form of document.querySelectorAll("form[data-live]")) {
  const part = document.getElementById(form.dataset.live);
  const refresh = oneAtATime(async () => {
    const address = `?${new URLSearchParams([...new FormData(form)].filter(([, value]) => value))}`;
    part.setAttribute("aria-busy", true);
    const text = await fetch(address).then((response) => response.text(), () => "");
    const fresh = new DOMParser().parseFromString(text, "text/html").getElementById(part.id);
    // Old numbers must never stand beside new inputs.
    part.replaceChildren(...(fresh?.childNodes ?? ["The service did not answer. Reload the page."]));
    part.removeAttribute("aria-busy");
    history.replaceState(null, "", address);
  });
  let timer;
  form.addEventListener("input", ({ target }) => {
    if (target.dataset.moves) form.elements[target.dataset.moves].value = target.value;
    const slider = form.querySelector(`[data-moves="${target.name}"]`);
    if (slider) slider.value = target.value || target.placeholder;
    clearTimeout(timer);
    timer = setTimeout(refresh, 250);
  });
}

for (const card of document.querySelectorAll("[data-watch]")) {
  const step = card.querySelector("#step");
  const look = async () => {
    const job = await call("GET", card.dataset.watch).catch((error) => ({ state: "queued", step: error.message }));
    if (job.state !== "queued" && job.state !== "running") return location.reload();
    const text = job.step || "Waiting for a free worker";
    if (step.textContent !== text) step.textContent = text;
    setTimeout(look, 500);
  };
  look();
}
