import { type CheckResult, fault, note, ok } from '../../runtime/check-result.js';
import { unique } from '../../runtime/collections.js';
import type { Opened, Surroundings } from '../setup.js';
import { type Audience, Email } from './destination.js';
import { Mailbox } from './mailbox.js';
import type { MailError, Mailer } from './mailer.js';
import { LOGIN_REFUSED, mailRefusal, recipientRefusal } from './refusals.js';
import type { EmailSettings } from './setup.js';
import { Smtp } from './smtp.js';

async function examine(mailer: Mailer, settings: EmailSettings): Promise<CheckResult[]> {
  try {
    await mailer.verify(unique([...settings.to, ...settings.workOrdersTo]));
    return [
      ok('The mail server in AOS_SMTP_URL accepts the sender, each recipient, and the login if it asks for one.'),
    ];
  } catch (error) {
    const isOfRecipients = error instanceof AggregateError && error.errors.every(({ recipient }) => recipient);
    const refusals = isOfRecipients
      ? error.errors.map((one) => recipientRefusal(one, settings))
      : [mailRefusal(error as MailError, settings)];
    // Greylisting puts off every first try, but a login that is put off has not been proved.
    return refusals.map(({ kind, code, advice }) =>
      kind === 'later' && code !== LOGIN_REFUSED ? note(advice) : fault(advice),
    );
  }
}

/** nodemailer ignores an option in the wrong case, and would then send in clear what was meant to be encrypted. */
function miswrittenOptions({ smtpUrl }: EmailSettings): CheckResult[] {
  return [...new URL(smtpUrl).searchParams.keys()].flatMap((written) => {
    const meant = ['requireTLS', 'ignoreTLS', 'name'].find((option) => option.toLowerCase() === written.toLowerCase());
    return meant && meant !== written ? fault(`${written} in AOS_SMTP_URL does nothing. Write it as ${meant}.`) : [];
  });
}

export function open(settings: EmailSettings, surroundings: Surroundings): Opened {
  const mailer = surroundings.replacements.mailer ?? new Smtp(settings, surroundings);
  const mailbox = new Mailbox(settings, mailer, surroundings.clock);
  const audiences: Audience[] = [
    { name: 'email', label: 'Email', roles: ['pages'], recipients: settings.to },
    {
      name: 'work_order_email',
      label: 'Email for work orders',
      roles: ['work orders'],
      recipients: settings.workOrdersTo,
    },
  ];
  return {
    destinations: audiences.filter(({ recipients }) => recipients.length > 0).map((one) => new Email(one, mailbox)),
    examine: async () => [...miswrittenOptions(settings), ...(await examine(mailer, settings))],
  };
}
