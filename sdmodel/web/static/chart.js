// Curves with bands and survey points. Plotly reads text as markup, so titles, units and the
// legend are written beside the plot, and none of a model's text is handed to it.

import { html, svg } from "./dom.js";

// The baseline, the scenario on the sliders, then the pins: told apart without colour too.
const DASHES = [
  "6px,4px",
  "solid",
  "2px,3px",
  "10px,3px,2px,3px",
  "14px,5px",
  "2px,7px",
  "8px,3px,2px,3px,2px,3px",
];
const SURVEYS = {
  fitted: { title: "Data, fitted", symbol: "circle", glyph: "●" },
  held_out: { title: "Data, held out", symbol: "diamond-open", glyph: "◇" },
  published: { title: "Published result", symbol: "square-open", glyph: "□" },
};
const COLUMNS = {
  level: ["run", "value", "lower", "upper"],
  change: ["run_difference", "difference", "difference_lower", "difference_upper"],
};

function band(times, lower, upper, colour) {
  const known = (values) => values.filter((_, i) => lower[i] !== null && upper[i] !== null);
  const around = (top, bottom) => [...known(top), ...known(bottom).reverse()];
  const outline = { x: around(times, times), y: around(upper, lower) };
  const look = { mode: "lines", fill: "toself", fillcolor: `${colour}2e`, line: { width: 0 } };
  return { ...outline, ...look, hoverinfo: "skip", meta: "band" };
}

function survey(points, { symbol }) {
  const bars = {
    array: points.map((each) => each.high - each.value),
    arrayminus: points.map((each) => each.value - each.low),
  };
  return {
    x: points.map((each) => each.time),
    y: points.map((each) => each.value),
    error_y: { ...bars, color: "#000", thickness: 1, width: 0 },
    mode: "markers",
    marker: { symbol, color: "#000", size: 7 },
    hoverinfo: "x+y",
    meta: "survey",
  };
}

function swatch(colour, dash) {
  const dashes = dash === "solid" ? "none" : dash;
  const line = svg("path", {
    d: "M0 4H30",
    stroke: colour,
    "stroke-width": 2.5,
    "stroke-dasharray": dashes,
  });
  return svg("svg", { width: 30, height: 8, "aria-hidden": "true" }, line);
}

function layout(goal) {
  const line = { color: "#000", width: 1, dash: "dot" };
  const aim = { type: "line", xref: "paper", x0: 0, x1: 1, y0: goal, y1: goal, line };
  return {
    margin: { l: 56, r: 20, t: 8, b: 24 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#333" },
    showlegend: false,
    hovermode: "x",
    dragmode: false,
    xaxis: {
      fixedrange: true,
      showgrid: false,
      zeroline: false,
      ticks: "outside",
      tickformat: ".10~r", // or half-way through a year would read 2,022.5
    },
    yaxis: { fixedrange: true, rangemode: "tozero", gridcolor: "#e6e6e6", exponentformat: "B" },
    shapes: goal === null ? [] : [aim],
  };
}

// Returns the function that draws in `place`.
export function chart(place, study) {
  const above = html("p", { class: "axis" });
  const area = html("div", { class: "chart", role: "img" });
  const legend = html("ul", { class: "legend" });
  const below = html(
    "p",
    { class: "axis across" },
    study.timeUnit ? `Time (${study.timeUnit})` : "Time",
  );
  place.append(above, area, below, legend);

  return ({ label, curves, observations = [], show = "level", goal = null }) => {
    const [run, mean, lower, upper] = COLUMNS[show];
    const [bands, lines, keys] = [[], [], []];
    curves.forEach((curve, i) => {
      const line = { color: study.colours[i], dash: DASHES[i], width: i === 1 ? 2.5 : 1.8 };
      const mode = study.times.length > 1 ? "lines" : "markers";
      if (curve[lower]) bands.push(band(study.times, curve[lower], curve[upper], line.color));
      lines.push({
        x: study.times,
        y: curve[run] ?? curve[mean] ?? [],
        mode,
        line,
        hoverinfo: "x+y",
        meta: "line",
      });
      keys.push([swatch(line.color, line.dash), curve.title]);
    });
    for (const [role, look] of Object.entries(SURVEYS)) {
      const points = observations.filter((each) => each.role === role);
      if (!points.length) continue;
      lines.push(survey(points, look));
      keys.push(`${look.glyph} ${look.title}`);
    }
    if (goal !== null) keys.push("┈ Goal");
    above.textContent = area.ariaLabel = label;
    legend.replaceChildren(...keys.map((key) => html("li", {}, key)));
    Plotly.react(area, [...bands, ...lines], layout(goal), {
      displayModeBar: false,
      responsive: true,
    });
  };
}
