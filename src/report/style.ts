import { ALARM, FAINT, INK, MUTED } from './plot/palette.js';

/** On paper: the gap after a table's column, and the least width of one that wraps. */
export const GAP_PRINT_EMS = 0.8;
export const PROSE_PRINT_EMS = 12;

/** Of every page. It stays light in a dark theme, as the figures are made for paper. */
export const STYLE = `
* { box-sizing: border-box; }
html { color-scheme: only light; -webkit-text-size-adjust: 100%; }
body { max-width: 1228px; margin: 0 auto; padding: 20px 24px 48px; background: #fff; color: ${INK};
  font: 14px/1.45 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 24px; line-height: 1.25; }
h2 { margin: 32px 0 8px; padding-top: 12px; border-top: 1px solid ${FAINT}; font-size: 18px; }
h3 { margin: 18px 0 6px; font-size: 14px; }
p { max-width: 62em; margin: 6px 0; }
a, button { color: #005a8e; }
small, figcaption, .note { color: ${MUTED}; }
small, figcaption { font-size: 12px; }
code { display: inline-block; }
nav { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 8px 0; }
summary { padding: 5px 0; cursor: pointer; }
.badge { padding: 1px 7px; border-radius: 4px; background: #e3eef6; font-size: 12px; font-weight: 600; white-space: nowrap; }
.badge.simulated { background: #fdf0cf; }
.badge.uncalibrated { background: #fbe3d6; }
.verdict { max-width: 62em; margin: 10px 0; font-size: 16px; }
.caveat { padding: 2px 10px; border-left: 3px solid ${FAINT}; }
.caveat.alarming { border-color: ${ALARM}; }
.caveat.alarming strong { color: ${ALARM}; }
.problem { color: ${ALARM}; font-weight: 600; }

.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(260px, 100%), 1fr)); gap: 8px 20px; margin: 14px 0; }
.card { padding: 8px 14px; border: 1px solid ${FAINT}; border-left-width: 5px; border-radius: 6px; }
.card h3 { display: flex; justify-content: space-between; align-items: baseline; gap: 8px; margin: 0; }
.card .whole { white-space: nowrap; }
.card p { margin: 2px 0; }
.card strong { font-size: 26px; line-height: 1.2; }

.figures { display: flex; flex-wrap: wrap; gap: 16px 20px; margin: 12px 0; }
figure { max-width: 100%; margin: 0; break-inside: avoid; }
.drawing > svg { display: block; max-width: 100%; height: auto; }
.definitions { position: absolute; width: 0; height: 0; }
.drawing { overflow-x: auto; }
.drawing.wide > svg { min-width: 640px; }
.lone figure { flex: 1; max-width: 720px; }
.lone .drawing > svg { width: 100%; }
figcaption { padding: 0 6px; }
button { padding: 0; border: 0; background: none; font: inherit; text-decoration: underline; cursor: pointer; }

.rows.long { max-height: 78vh; }
.rows { width: fit-content; max-width: 100%; overflow: auto;
  /* A shadow on the right while there is more to scroll to. */
  background: linear-gradient(to left, #fff 16px, #fff0) right / 40px 100% no-repeat local,
    linear-gradient(to left, #0003, #0000) right / 12px 100% no-repeat scroll; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 3px 16px 3px 0; text-align: left; vertical-align: top; white-space: nowrap; }
th { position: sticky; top: 0; background: #fff; box-shadow: inset 0 -1px ${INK}; vertical-align: bottom; white-space: normal; }
td { border-bottom: 1px solid #eceef1; }
small.alike { display: none; }
.number { text-align: right; }
td.prose { min-width: 13em; white-space: normal; overflow-wrap: anywhere; }
.save a { margin-right: 8px; }
#points details .rows { margin: 6px 0 12px; }
#points details { border-bottom: 1px solid #eceef1; }
#points summary span { display: inline-block; min-width: 10em; margin-right: 12px; }
pre { max-width: 100%; margin: 6px 0; padding: 8px 10px; overflow-x: auto; background: #f7f8fa; font-size: 12px; }

.player { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)); gap: 0 24px; align-items: start; }
.player figure { flex: 1; max-width: 560px; }
.player svg { width: 100%; }
.player :is(td, th) { padding-right: 10px; }
.player th:nth-child(2):not(:empty) { min-width: 5.5em; }
.played .tracks { opacity: 0.3; }
.controls:where(:not([hidden])) { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 10px; max-width: 560px; margin: 12px 0; }
.controls button { width: 5em; height: 36px; border: 1px solid; border-radius: 6px; text-decoration: none; }
.controls select { height: 36px; font: inherit; }
.controls output { margin-left: auto; font-variant-numeric: tabular-nums; }
.controls input { width: 100%; height: 32px; margin: 0; }

@media (max-width: 600px) {
  body { padding: 12px 10px 32px; }
  h1 { font-size: 20px; }
  .card strong { font-size: 22px; }
  .verdict { font-size: 15px; }
}
@media screen and (max-width: 600px) {
  small.alike { display: block; }
  td.alike, th.alike { display: none; }
  th, td { padding-right: 9px; }
}
@page { margin: 12mm; }
@media print {
  html { print-color-adjust: exact; }
  body { padding: 0; font-size: 12px; }
  nav, button, .save a[download], .player .controls, .moving { display: none; }
  .played .tracks { opacity: 1; }
  .player { grid-template-columns: 1fr 1fr; }
  pre { white-space: pre-wrap; }
  h2, h3, details[open] > summary { break-after: avoid; }
  tr, .card { break-inside: avoid; }
  /* Two narrow figures fit a row of A4. */
  .figures { gap: 10px; zoom: 0.88; }
  .drawing.wide > svg { min-width: 0; }
  .rows, .rows.long { width: auto; max-height: none; overflow: visible; background: none; container-type: inline-size; }
  table { font-size: min(11px, 100cqw / var(--ems)); }
  th { position: static; }
  th, td { padding: 0.2em ${GAP_PRINT_EMS}em 0.2em 0; }
  td.prose { min-width: ${PROSE_PRINT_EMS}em; }
}
`;
