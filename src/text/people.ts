/** A person is a Slack ID, or the name of someone who acted in PagerDuty. Those are stored with this before them. */
const IN_PAGERDUTY = 'pagerduty:';

export const pagerUser = (name: string): string => `${IN_PAGERDUTY}${name}`;

/** Undefined for someone in Slack. */
export function outsiderName(user: string): string | undefined {
  return user.startsWith(IN_PAGERDUTY) ? `${user.slice(IN_PAGERDUTY.length)} (in PagerDuty)` : undefined;
}
