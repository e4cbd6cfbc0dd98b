import { alert, calculation } from './records.js';

/** One node, and what an evaluation holds for it with and without its alert. */
export const EXAMPLE_NODE = 'Pump B Discharge Pressure';
export const IN_ALARM = { calculations: [calculation(EXAMPLE_NODE)], alerts: [alert(EXAMPLE_NODE)] };
export const NORMAL = { calculations: [calculation(EXAMPLE_NODE)] };
