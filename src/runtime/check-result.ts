/** One line of what `doctor` reports. */
export interface CheckResult {
  /** A `note` is worth knowing, but is no fault. */
  level: 'ok' | 'note' | 'fault';
  text: string;
}

export const ok = (text: string): CheckResult => ({ level: 'ok', text });
export const note = (text: string): CheckResult => ({ level: 'note', text });
export const fault = (text: string): CheckResult => ({ level: 'fault', text });
