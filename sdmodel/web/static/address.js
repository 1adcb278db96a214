// The choices as JSON, after the # of the page's address. People keep these links, so a key
// may be added but never changed.

import { groupsOf } from "./names.js";

const isRecord = (x) => x !== null && typeof x === "object" && !Array.isArray(x);
const isNumbers = (x) => Array.isArray(x) && x.every(Number.isFinite);
const isValue = (x) => Number.isFinite(x) || (isNumbers(x?.x) && isNumbers(x?.y));
const isValues = (x) => isRecord(x) && Object.values(x).every(isValue);
const isText = (x) => typeof x === "string";
const oneOf =
  (...choices) =>
  (x) =>
    choices.includes(x);
const listOf = (check) => (x) => Array.isArray(x) && x.every(check);

const SHAPES = {
  served: isText,
  page: oneOf("explore", "validation", "structure"),
  values: isValues,
  pins: listOf((pin) => isText(pin?.title) && isValues(pin.values)),
  inputs: listOf(isText),
  outcome: isText,
  group: isText,
  time: Number.isFinite,
  level: (x) => x === null || Number.isFinite(x),
  side: oneOf("at most", "at least"),
  show: oneOf("level", "change"),
  sector: isText,
  variable: isText,
};

function defaults(study, outcome = study.outcome) {
  return {
    served: study.served,
    page: "explore",
    values: study.scenarios[0].values,
    pins: [],
    inputs: [],
    outcome: study.outcome,
    group: groupsOf(study, outcome)?.[0],
    time: study.times.at(-1),
    level: null,
    side: "at most",
    show: "level",
    sector: "",
    variable: "",
  };
}

function parse(address) {
  try {
    return JSON.parse(decodeURIComponent(new URL(address).hash.slice(1)) || "{}");
  } catch {
    throw new Error("it is garbled, or has been cut short");
  }
}

// The server checks the scenarios' values, and the sector and variable that it is asked about.
function checkNames(study, { outcome, group, time, inputs }) {
  const groups = groupsOf(study, outcome);
  if (!groups) throw new Error(`there is no outcome or variable “${outcome}” to plot`);
  if (!groups.includes(group)) throw new Error(`“${outcome}” has no group “${group}”`);
  if (!study.times.includes(time)) throw new Error(`results are not saved at time ${time}`);
  for (const name of inputs) {
    if (!study.variables.some((each) => each.input && each.name === name))
      throw new Error(`there is no input “${name}”`);
  }
}

export function readAddress(study, address) {
  const given = parse(address);
  if (!isRecord(given)) throw new Error("it holds no settings");
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(SHAPES, key)) throw new Error(`there is no setting “${key}”`);
    if (!SHAPES[key](value)) throw new Error(`its “${key}” is not valid`);
  }
  const choices = { ...defaults(study, given.outcome), ...given };
  checkNames(study, choices);
  return choices;
}

export function writeAddress(study, state) {
  const usual = defaults(study, state.outcome);
  const differs = ([key, value]) => JSON.stringify(value) !== JSON.stringify(usual[key]);
  const chosen = Object.entries(state).filter(differs);
  const text = JSON.stringify({ served: study.served, ...Object.fromEntries(chosen) });
  return `#${encodeURIComponent(text)}`;
}
