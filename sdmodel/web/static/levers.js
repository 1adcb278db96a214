// The panel that makes a scenario: policies, other inputs, and a list of all that is set.

import { ask } from "./api.js";
import { curve } from "./curve.js";
import { byId, html, inWords, link, quiet, rounded, setOptions } from "./dom.js";
import { cellName } from "./names.js";
import { cellPicker, search } from "./search.js";
import { slider } from "./slider.js";
import { setValue, state, update, valueOf } from "./state.js";

const strengthOf = (policy) => policy.levers.find((lever) => lever.name === policy.switch);

// The server may have been started with a policy already in force.
function isOn(policy) {
  const strength = strengthOf(policy);
  return strength.value > 0 ? valueOf(strength) > 0 : Object.hasOwn(state.values, policy.switch);
}

function caution(study, control) {
  const when = control.wholeRun
    ? `A change applies from the start of the run (${study.times[0]}).`
    : "A change applies while its policy is in force.";
  return control.drawn ? `${when} Setting it stops it being drawn.` : when;
}

// Takes the policy's levers with it, unless another that is on shares them. Returns those taken.
function switchOff(study, policy) {
  const others = study.policies.filter((other) => other !== policy && isOn(other));
  const shared = others.flatMap((other) => other.levers.map((lever) => lever.name));
  const own = policy.levers.map((lever) => lever.name).filter((name) => !shared.includes(name));
  const entries = Object.entries(state.values);
  const values = Object.fromEntries(entries.filter(([name]) => !own.includes(name)));
  if (strengthOf(policy).value > 0) values[policy.switch] = 0;
  update({ values });
  return Object.fromEntries(entries.filter(([name]) => own.includes(name)));
}

function policyPanel(study, policy) {
  let aside = {}; // its settings, while it is off
  function onchange() {
    const strength = { [policy.switch]: aside[policy.switch] || 1 };
    if (box.checked) update({ values: { ...aside, ...state.values, ...strength } });
    aside = box.checked ? {} : switchOff(study, policy);
  }
  const box = html("input", { type: "checkbox", role: "switch", onchange });
  const sliders = policy.levers.map((lever) => {
    const own = lever.name.startsWith(`${policy.name}.`)
      ? lever.name.slice(policy.name.length + 1)
      : lever.name;
    const notes = [
      lever.doc,
      lever.wholeRun ? caution(study, lever) : lever.drawn && "Uncertain: drawn until it is set.",
    ];
    return slider(lever, inWords(own), notes.filter(Boolean).join(" "));
  });
  const arrays = policy.arrays.length > 0 && quiet(`Under Inputs: ${policy.arrays.join(", ")}.`);
  const body = html(
    "div",
    {},
    quiet(policy.doc),
    sliders.map((each) => each.element),
    arrays,
  );
  const attributes = { class: "policy", role: "group", "aria-label": policy.title };
  return {
    element: html("div", attributes, html("label", {}, box, policy.title), body),
    refresh() {
      box.checked = isOn(policy);
      body.hidden = !box.checked;
      for (const each of sliders) each.refresh();
    },
  };
}

function inputPanel(study, variable) {
  const place = html("div");
  let control;
  let newest;
  async function open(name) {
    newest = name;
    const given = await ask("control", { name }).catch((error) => error);
    if (name !== newest) return;
    if (given instanceof Error) {
      control = undefined;
      return place.replaceChildren(html("p", { class: "error" }, given.message));
    }
    const note = [given.doc, caution(study, given)].filter(Boolean).join(" ");
    control = (given.kind === "curve" ? curve : slider)(given, inWords(given.name), note);
    place.replaceChildren(control.element);
    control.refresh();
  }
  open(cellName(variable));
  const close = () => update({ inputs: state.inputs.filter((name) => name !== variable.name) });
  const parts = [cellPicker(variable, open), place, link("Hide", close, `Hide ${variable.name}`)];
  return { element: html("div", { class: "input" }, parts), refresh: () => control?.refresh() };
}

function changeRow([name, value]) {
  const text =
    typeof value === "number" ? `${name} = ${rounded(value, 10)}` : `${name}: a new curve`;
  return html(
    "li",
    {},
    html("span", {}, text),
    link("Undo", () => setValue(name), `Undo ${name}`),
  );
}

// Returns the function that brings the panel in line with the state.
export function levers(study) {
  const preset = byId("preset");
  setOptions(preset, [
    ...study.scenarios.map((each, i) => [i, each.title]),
    [-1, "Your own settings"],
  ]);
  preset.lastChild.disabled = true;
  preset.addEventListener("input", () => update({ values: study.scenarios[preset.value].values }));

  const policies = study.policies.map((policy) => policyPanel(study, policy));
  byId("policies").append(...policies.map((each) => each.element));
  byId("policies-heading").hidden = !policies.length;

  const inputs = study.variables.filter((each) => each.input);
  const add = ({ name }) => update({ inputs: [...new Set([...state.inputs, name])] });
  byId("input-search").append(search("Find a parameter or curve", inputs, add, !policies.length));
  const opened = new Map();

  function refreshInputs() {
    for (const [name, panel] of opened) {
      if (state.inputs.includes(name)) continue;
      panel.element.remove();
      opened.delete(name);
    }
    for (const name of state.inputs.filter((each) => !opened.has(each))) {
      const variable = inputs.find((each) => each.name === name);
      opened.set(name, inputPanel(study, variable));
      byId("inputs").append(opened.get(name).element);
    }
  }

  return () => {
    refreshInputs();
    for (const panel of [...policies, ...opened.values()]) panel.refresh();
    const values = JSON.stringify(state.values);
    preset.value = study.scenarios.findIndex((each) => JSON.stringify(each.values) === values);
    const rows = Object.entries(state.values).map(changeRow);
    byId("changes").replaceChildren(
      ...(rows.length ? rows : [html("li", { class: "quiet" }, "Nothing yet.")]),
    );
  };
}
