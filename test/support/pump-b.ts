import { alert, calculation } from './records.js';

/** One node, and what an evaluation holds for it with and without its alert. */
export const NODE = 'Pump B Discharge Pressure';
export const firing = { calculations: [calculation(NODE)], alerts: [alert(NODE)] };
export const clean = { calculations: [calculation(NODE)] };
