import type { Mailer } from '../destinations/email/mailer.js';
import type { Environment } from '../settings/environment.js';
import { PagerDutyStandIn } from './external/pagerduty.js';
import { WebhookStandIn } from './external/webhook.js';
import { asObject } from './json.js';
import type { Scenario } from './plant.js';
import type { SlackStandIn } from './slack/stand-in.js';
import { emailEnvironment, pagerEnvironment, webhookEnvironment } from './stand-in-settings.js';

interface ExternalStandIns {
  env: Environment;
  mailer: Mailer;
  scenarios: Scenario[];
  close(): Promise<unknown>;
}

const CHANNEL = 'C0OUTSIDE';
const OUTAGE_MS = 60_000;

/**
 * Starts stand-ins for a pager, a mailbox and a maintenance system. What they receive is shown in the channel
 * #paged-and-mailed, which the bot is not in.
 */
export async function startExternalStandIns(slack: SlackStandIn): Promise<ExternalStandIns> {
  const [pager, hook] = [await PagerDutyStandIn.start(), await WebhookStandIn.start()];
  slack.addChannel(CHANNEL, 'paged-and-mailed', { isMember: false });
  const show = (title: string, body: unknown): void => {
    const elements = [
      { type: 'text', text: `${title}\n`, style: { bold: true } },
      { type: 'text', text: String(body) },
    ];
    slack.store.post({
      channel: CHANNEL,
      text: title,
      blocks: [{ type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] }],
    });
  };
  pager.events.on('change', ({ id, status, payload }) =>
    show(`📟 PagerDuty: incident ${id} is ${status}`, payload.summary),
  );
  hook.events.on('call', ({ body }) => {
    if (body.type === 'work_order.requested')
      show('🛠️ Webhook: work order requested', JSON.stringify(asObject(body.data).request, null, 2));
  });
  const mailer: Mailer = {
    async sendMail({ to, subject, text }) {
      show(`✉️ Email to ${to}: ${subject}`, text);
      return {};
    },
    verify: async () => true,
  };
  const acknowledge = (): void => {
    for (const incident of pager.incidents.filter(({ status }) => status === 'triggered'))
      pager.act(incident, 'acknowledge', 'On-call engineer');
  };
  const cutOffSlack = (): void => {
    const until = Date.now() + OUTAGE_MS;
    slack.chooseFault = () => (Date.now() < until ? { kind: 'status', status: 503 } : undefined);
  };
  return {
    // Mail goes to `mailer`, so nothing connects to the SMTP port that is given here.
    env: {
      ...pagerEnvironment(pager),
      ...webhookEnvironment(hook),
      ...emailEnvironment(1),
      AOS_PAGE_AFTER: '30s',
      AOS_FALLBACK_AFTER: '15s',
    },
    mailer,
    scenarios: [
      { id: 'pager-ack', label: 'On-call answers pages', start: acknowledge },
      { id: 'slack-down', label: 'Slack down for a minute', start: cutOffSlack },
    ],
    close: () => Promise.all([pager.close(), hook.close()]),
  };
}
