import type { SendMailOptions } from 'nodemailer';
import type { ExternalDestination, Receipt, Refusal } from '../../delivery/destination.js';
import type { ExternalMessage } from '../../delivery/external-message.js';
import type { Role } from '../../store/tables/hand-off.table.js';
import { listSome } from '../../text/clip.js';
import { asHtml, asText, letterOf } from './letter.js';
import type { Mailbox } from './mailbox.js';
import { ADDRESS_REFUSED } from './refusals.js';
import { senderDomain } from './setup.js';
import { plainSubject } from './subject.js';

const MOST_REMEMBERED = 1000;

/** Who gets which mail. */
export interface Audience {
  name: string;
  label: string;
  roles: Role[];
  recipients: string[];
}

export class Email implements ExternalDestination {
  readonly mostAMinute = 30;
  readonly name: string;
  readonly label: string;
  readonly roles: Role[];
  readonly recipients: string[];
  readonly identity: string;
  /** The latest mails that someone has. A restart forgets them, which only means more tries for the others. */
  #delivered: string[] = [];

  constructor(
    { name, label, roles, recipients }: Audience,
    private readonly mailbox: Mailbox,
  ) {
    this.name = name;
    this.label = label;
    this.roles = roles;
    this.recipients = recipients;
    this.identity = `${mailbox.settings.smtpUrl} ${mailbox.settings.from} ${recipients}`;
  }

  async post(parcel: ExternalMessage): Promise<Receipt | Refusal> {
    const recipients = parcel.recipients ?? this.recipients;
    const outcome = await this.mailbox.send(this.#mailOf(parcel, recipients));
    if ('advice' in outcome) return outcome;
    const refusals = Object.entries(outcome.refused).filter(([address]) => recipients.includes(address));
    if (refusals.length < recipients.length) this.#delivered = [...this.#delivered, parcel.id].slice(-MOST_REMEMBERED);
    if (this.#delivered.includes(parcel.id)) {
      const final = (refusal: Refusal): Refusal =>
        refusal.code === ADDRESS_REFUSED ? { ...refusal, kind: 'payload' } : refusal;
      return { refused: Object.fromEntries(refusals.map(([address, refusal]) => [address, final(refusal)])) };
    }
    // Nobody has it, and the fault may be the server's, so nobody is given up on.
    const isSerious = refusals.some(([, refusal]) => refusal.isSerious);
    const causes = refusals.map(([, { advice }]) => advice.replace(/\.$/, ''));
    return {
      kind: isSerious ? 'setup' : 'later',
      code: 'rejected',
      advice: `${listSome(causes, 3)}.`,
      waitMs: 0,
      isSerious,
    };
  }

  #mailOf(parcel: ExternalMessage, recipients: string[]): SendMailOptions {
    const { settings } = this.mailbox;
    const letter = letterOf(parcel);
    const messageId = (id: string): string => `<${id}@${senderDomain(settings)}>`;
    const parent = letter.repliesTo && messageId(letter.repliesTo);
    return {
      from: settings.from,
      to: this.recipients,
      envelope: { from: settings.from, to: recipients },
      subject: plainSubject(letter.subject),
      date: new Date(parcel.now),
      messageId: messageId(letter.id),
      inReplyTo: parent,
      references: parent,
      headers: { 'Auto-Submitted': 'auto-generated' },
      text: asText(letter),
      html: asHtml(letter),
    };
  }
}
