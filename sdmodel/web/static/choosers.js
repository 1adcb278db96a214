// What is plotted: the outcome, group, time and goal.

import { byId, html, setOptions } from "./dom.js";
import { cellName, cellNamed, groupsOf, offered, outcomeChange } from "./names.js";
import { cellPicker } from "./search.js";
import { state, update } from "./state.js";

function listOutcomes(study) {
  const outcomes = study.outcomes.map((each) => new Option(each.title, each.name));
  const variables = study.variables
    .filter((each) => offered(study, each))
    .sort((a, b) => a.name.localeCompare(b.name))
    .map((each) => new Option(each.name, cellName(each)));
  byId("outcome").append(
    html("optgroup", { label: "Outcomes" }, outcomes),
    html("optgroup", { label: "Variables" }, variables),
  );
}

// A declared outcome has a menu of groups, and a variable one for each of its dimensions.
function listParts(study) {
  const cell = cellNamed(study, state.outcome);
  const focused = [...byId("cell").querySelectorAll("select")].indexOf(document.activeElement);
  const picker = cell && cellPicker(cell.variable, (outcome) => update({ outcome }), cell.labels);
  byId("cell").replaceChildren(picker ?? "");
  byId("cell").querySelectorAll("select")[focused]?.focus();
  byId("outcome").value = cell ? cellName(cell.variable) : state.outcome;
  byId("group-field").hidden = Boolean(cell);
  setOptions(
    byId("group"),
    groupsOf(study, state.outcome).map((each) => [each, each]),
  );
}

// Returns the function that brings them in line with the state.
export function choosers(study) {
  const on = (id, change) =>
    byId(id).addEventListener("input", ({ target }) => update(change(target.value)));
  listOutcomes(study);
  setOptions(
    byId("time"),
    study.times.map((time) => [time, time]),
  );
  byId("time-label").textContent = `At ${study.timeUnit || "time"}`;

  on("outcome", (outcome) => outcomeChange(study, outcome, state.group));
  on("group", (group) => ({ group }));
  on("time", (time) => ({ time: Number(time) }));
  on("goal-side", (side) => ({ side }));
  on("goal-level", (level) => ({ level: level === "" ? null : Number(level) }));
  on("show", (show) => ({ show }));

  let listed;
  return () => {
    if (listed !== state.outcome) listParts(study);
    listed = state.outcome;
    for (const id of ["group", "time", "show"]) byId(id).value = state[id];
    byId("goal-side").value = state.side;
    const level = byId("goal-level");
    if ((level.value === "" ? null : Number(level.value)) !== state.level)
      level.value = state.level ?? "";
  };
}
