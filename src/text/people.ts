/** A person is stored as a Slack ID, or as this prefix and the name of someone who acted in PagerDuty. */
const IN_PAGERDUTY = 'pagerduty:';

export const pagerUser = (name: string): string => `${IN_PAGERDUTY}${name}`;

/** The name to show for someone who acted in PagerDuty. Undefined for a Slack user. */
export function externalUserName(user: string): string | undefined {
  return user.startsWith(IN_PAGERDUTY) ? `${user.slice(IN_PAGERDUTY.length)} (in PagerDuty)` : undefined;
}
