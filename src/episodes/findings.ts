/** The choices in a finding. The keys are stored and exported, so they must never change. */

export const OUTCOMES = {
  fault_fixed: 'Fault fixed',
  fault_not_fixed: 'Fault not yet fixed',
  no_fault: 'No fault',
  sensor_fault: 'Sensor fault',
  change_of_operation: 'Change of operation',
} as const;

export const FAILURE_MODES = {
  blockage: 'Blockage',
  cavitation: 'Cavitation',
  corrosion: 'Corrosion',
  electrical: 'Electrical',
  imbalance: 'Imbalance',
  leak: 'Leak',
  looseness: 'Looseness',
  lubrication: 'Lubrication',
  misalignment: 'Misalignment',
  overheating: 'Overheating',
  wear: 'Wear',
  other: 'Other',
} as const;

export const REPAIR_ACTIONS = {
  adjust: 'Adjusted',
  clean: 'Cleaned',
  lubricate: 'Lubricated',
  modify: 'Modified',
  overhaul: 'Overhauled',
  replace: 'Replaced',
  none: 'No action',
} as const;

export interface Finding {
  outcome: keyof typeof OUTCOMES;
  failure_mode: keyof typeof FAILURE_MODES | null;
  action: keyof typeof REPAIR_ACTIONS | null;
  notes: string | null;
}

/** "fault fixed, blockage, cleaned: the inlet filter". */
export function describeFinding({ outcome, failure_mode, action, notes }: Finding): string {
  const chosen = [OUTCOMES[outcome], failure_mode && FAILURE_MODES[failure_mode], action && REPAIR_ACTIONS[action]];
  return `${chosen.filter(Boolean).join(', ').toLowerCase()}${notes ? `: ${notes}` : ''}`;
}

/** Whether the finding is that nothing was wrong with the machine. */
export const isFalseAlarm = (outcome: Finding['outcome'] | null | undefined): boolean =>
  outcome === 'no_fault' || outcome === 'sensor_fault';
