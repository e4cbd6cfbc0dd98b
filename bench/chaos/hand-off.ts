import { Webhook } from 'standardwebhooks';
import type { Fault } from '../../src/demo/external/faults.js';
import { PagerDutyStandIn } from '../../src/demo/external/pagerduty.js';
import { WebhookStandIn } from '../../src/demo/external/webhook.js';
import { emailEnvironment, pagerEnvironment, webhookEnvironment } from '../../src/demo/stand-in-settings.js';
import { type MailServer, startMailServer } from '../support/mail-server.js';
import type { Random } from '../support/random.js';
import type { Listed, Paging } from './evidence.js';
import { leftOpen } from './left-open.js';
import { PagerLog } from './pager-log.js';
import type { Tally } from './tally.js';

const RECIPIENTS = ['ana@plant.example', 'ben@plant.example', 'control-room@plant.example'];
const SPOILT_SHARE = { paging: 0.3, recipients: 0.15, webhook: 0.03 };

/** The pager, the mail server and the webhook's receiver, with what each should hold. */
export class Receivers {
  readonly pagerLog: PagerLog;
  #unsigned = 0;

  private constructor(
    readonly pager: PagerDutyStandIn,
    readonly hook: WebhookStandIn,
    readonly mail: MailServer,
  ) {
    this.pagerLog = new PagerLog(pager);
    hook.events.on('call', ({ raw, headers }) => {
      try {
        new Webhook(hook.secret).verify(raw, headers as Record<string, string>);
      } catch {
        this.#unsigned++;
      }
    });
  }

  static async start(): Promise<Receivers> {
    return new Receivers(await PagerDutyStandIn.start(), await WebhookStandIn.start(), await startMailServer());
  }

  get environment(): Record<string, string | undefined> {
    const { pager, hook, mail } = this;
    return {
      ...pagerEnvironment(pager),
      ...webhookEnvironment(hook),
      ...emailEnvironment(mail.port),
      AOS_EMAIL_TO: RECIPIENTS.join(','),
      AOS_PAGE_AFTER: '3s',
      // On a slow machine posts lag for minutes, which would page cases that the oracle neither judges nor answers.
      AOS_FALLBACK_AFTER: '1d',
    };
  }

  /** Starts injecting errors, lost replies and deferred (451) recipients. Returns a function that stops them. */
  spoil(random: Random, tally: Tally): () => void {
    const sometimes = <T>(share: number, faults: T[]): T | undefined => {
      if (!random.chance(share)) return undefined;
      tally.add('errors and lost replies');
      return random.pick(faults);
    };
    const faults: Fault[] = [{ kind: 'status', status: 503 }, { kind: 'status', status: 429 }, { kind: 'lost-reply' }];
    this.pager.chooseFault = () => sometimes(SPOILT_SHARE.paging, faults);
    this.hook.chooseFault = () => sometimes(SPOILT_SHARE.webhook, faults);
    this.mail.chooseFault = () => sometimes(SPOILT_SHARE.paging, [{ code: 451 }, { code: 451, isKept: true }]);
    this.mail.chooseRecipientFault = () => {
      if (!random.chance(SPOILT_SHARE.recipients)) return undefined;
      tally.add('deferred recipients');
      return 451;
    };
    return () => {
      this.mail.chooseRecipientFault = undefined;
      for (const receiver of [this.pager, this.hook, this.mail]) receiver.chooseFault = undefined;
    };
  }

  paging(): Paging {
    const mails = this.mail.deliveries.flatMap(
      ({ recipients, wasRefused, mail: { messageId = '', subject = '', text = '' } }) =>
        recipients.map((recipient) => ({ recipient, id: messageId, subject, text, wasRefused })),
    );
    return { ...this.pagerLog.read(), recipients: RECIPIENTS, mails };
  }

  /**
   * A line for each episode that the webhook did not get from a single announcement through to its end. Call it once
   * every episode has ended.
   */
  untoldToWebhook(episodes: Listed[]): string[] {
    const events = [...new Map(this.hook.calls.map(({ headers, body }) => [headers['webhook-id'], body])).values()];
    const typesOf = new Map<number | undefined, unknown[]>();
    for (const { type, data } of events) {
      const id = (data as { episode?: { id: number } }).episode?.id;
      typesOf.set(id, [...(typesOf.get(id) ?? []), type]);
    }
    const isAnnouncedFirstAndOnce = (types: unknown[] = []): boolean => types.lastIndexOf('episode.announced') === 0;
    const lastState = new Map(
      events
        .flatMap(({ data }) => (data as { episode?: { id: number; active: boolean } }).episode ?? [])
        .map(({ id, active }) => [id, active]),
    );
    return episodes
      .filter(({ number }) => !isAnnouncedFirstAndOnce(typesOf.get(number)) || lastState.get(number) !== false)
      .map(({ number }) => `The webhook had ${typesOf.get(number)} for episode ${number}`);
  }

  /**
   * Alerts and mails left open, requests that PagerDuty refused or throttled, and webhook calls with bad signatures.
   * Call it once every episode has ended and been acknowledged.
   */
  leftOver(): string[] {
    const { refused, throttled } = this.pager;
    return [
      ...leftOpen(this.paging()),
      throttled > 0 && `${throttled} requests were over PagerDuty's rate limits`,
      refused > 0 && `PagerDuty refused ${refused} events`,
      this.#unsigned > 0 && `${this.#unsigned} calls of the webhook were not validly signed`,
    ].filter((problem) => problem !== false);
  }

  count(tally: Tally): void {
    tally.add('pages', this.pager.incidents.length);
    tally.add('emails', this.mail.mails.length);
    tally.add('webhook calls', this.hook.calls.length);
  }

  async close(): Promise<void> {
    await Promise.all([this.pager.close(), this.hook.close(), this.mail.close()]);
  }
}
