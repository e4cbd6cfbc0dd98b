import { type CheckResult, fault, note, ok } from '../../runtime/check-result.js';
import { unique } from '../../runtime/collections.js';
import type { DestinationContext, OpenedDestinations } from '../setup.js';
import { Email, type MailingList } from './destination.js';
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
    const isAboutRecipients = error instanceof AggregateError && error.errors.every(({ recipient }) => recipient);
    const refusals = isAboutRecipients
      ? error.errors.map((one) => recipientRefusal(one, settings))
      : [mailRefusal(error as MailError, settings)];
    // A temporary refusal is only a note, as greylisting defers every first try. A deferred login is still a fault.
    return refusals.map(({ kind, code, advice }) =>
      kind === 'later' && code !== LOGIN_REFUSED ? note(advice) : fault(advice),
    );
  }
}

/** Finds URL options in the wrong case. nodemailer ignores them, so a miswritten `requireTLS` allows plain text. */
function miswrittenOptions({ smtpUrl }: EmailSettings): CheckResult[] {
  return [...new URL(smtpUrl).searchParams.keys()].flatMap((written) => {
    const meant = ['requireTLS', 'ignoreTLS', 'name'].find((option) => option.toLowerCase() === written.toLowerCase());
    return meant && meant !== written ? fault(`${written} in AOS_SMTP_URL does nothing. Write it as ${meant}.`) : [];
  });
}

export function open(settings: EmailSettings, context: DestinationContext): OpenedDestinations {
  const mailer = context.replacements.mailer ?? new Smtp(settings, context);
  const mailbox = new Mailbox(settings, mailer, context.clock);
  const lists: MailingList[] = [
    { name: 'email', label: 'Email', roles: ['pages'], recipients: settings.to },
    {
      name: 'work_order_email',
      label: 'Email for work orders',
      roles: ['work orders'],
      recipients: settings.workOrdersTo,
    },
  ];
  return {
    destinations: lists.filter(({ recipients }) => recipients.length > 0).map((one) => new Email(one, mailbox)),
    examine: async () => [...miswrittenOptions(settings), ...(await examine(mailer, settings))],
  };
}
