import os from 'node:os';
import { domainToASCII } from 'node:url';
import { createTransport, type SendMailOptions } from 'nodemailer';
import MailComposer from 'nodemailer/lib/mail-composer';
import SMTPTransport from 'nodemailer/lib/smtp-transport';
import { TIMEOUT_MS } from '../../delivery/http.js';
import { proxyFor } from '../../runtime/network.js';
import type { DestinationContext } from '../setup.js';
import { type MailError, type Mailer, PASSWORD_IN_CLEAR } from './mailer.js';
import { type SendCommand, Session, type Tunnel } from './session.js';
import { type EmailSettings, senderDomain } from './setup.js';

const CONNECTION_TIMEOUT_MS = 2 * TIMEOUT_MS;
const GREETING_TIMEOUT_MS = TIMEOUT_MS;

/** An address as it goes in an envelope, where an international domain is spelt in ASCII. */
const envelopeAddress = (address: string): string =>
  new MailComposer({ from: address }).compile().getEnvelope().from || '';

async function refusalTo(
  send: SendCommand,
  command: 'MAIL FROM' | 'RCPT TO',
  address: string,
): Promise<MailError | undefined> {
  const { response } = await send(`${command}:<${envelopeAddress(address)}>`);
  if (response.startsWith('2')) return undefined;
  const recipient = command === 'RCPT TO' ? address : undefined;
  return Object.assign(new Error(response), { command, response, responseCode: parseInt(response, 10), recipient });
}

/** The server in AOS_SMTP_URL, with a new connection for each mail. */
export class Smtp implements Mailer {
  /**
   * Used only to parse the URL. `Session` does the sending, because a transport has one timeout for all steps, and
   * cannot test recipients without sending a mail.
   */
  readonly #transport: SMTPTransport;
  readonly #tunnel: Tunnel | undefined;

  constructor(
    private readonly settings: EmailSettings,
    private readonly context: DestinationContext,
  ) {
    const url = settings.smtpUrl;
    const options = {
      url,
      // On a host whose name has no dot, nodemailer would greet as [127.0.0.1], which some servers refuse.
      name: os.hostname().includes('.') ? undefined : domainToASCII(senderDomain(settings)),
      connectionTimeout: CONNECTION_TIMEOUT_MS,
      greetingTimeout: GREETING_TIMEOUT_MS,
    };
    this.#transport = new SMTPTransport(options);
    const { getSocket } = createTransport({ ...options, proxy: proxyFor(new URL(url), context.settings.proxy) });
    const { host, secure, port = secure ? 465 : 587 } = this.#transport.options;
    this.#tunnel = getSocket ? (done) => getSocket({ host, port: Number(port) }, done) : undefined;
  }

  async sendMail(mail: SendMailOptions): Promise<{ rejectedErrors?: MailError[] }> {
    const message = new MailComposer({ ...mail, disableFileAccess: true, disableUrlAccess: true }).compile();
    const { rejectedErrors = [] } = await this.#inSession({ refusesClearPassword: false }, (session) =>
      session.send(message.getEnvelope(), message.createReadStream()).catch((error) => {
        if (error.rejectedErrors) return error as { rejectedErrors: MailError[] };
        throw error;
      }),
    );
    // Report each refused recipient as it is spelt in the settings, which is how `ExternalSender` identifies it.
    const known = [...this.settings.to, ...this.settings.workOrdersTo];
    return {
      rejectedErrors: rejectedErrors.flatMap((error) =>
        known
          .filter((address) => envelopeAddress(address) === error.recipient)
          .map((recipient) => Object.assign(new Error(error.message), error, { recipient })),
      ),
    };
  }

  verify(recipients: string[]): Promise<void> {
    return this.#inSession({ refusesClearPassword: !this.#transport.options.ignoreTLS }, (session) =>
      session.withRawCommands(async (send) => {
        const senderRefusal = await refusalTo(send, 'MAIL FROM', this.settings.from);
        if (senderRefusal) throw senderRefusal;
        const refusals: MailError[] = [];
        for (const recipient of recipients) {
          const refusal = await refusalTo(send, 'RCPT TO', recipient);
          if (refusal) refusals.push(refusal);
        }
        if (refusals.length > 0) throw new AggregateError(refusals);
      }),
    );
  }

  /** Connects, logs in and runs `work`. With `refusesClearPassword`, throws rather than log in without encryption. */
  async #inSession<T>(
    { refusesClearPassword }: { refusesClearPassword: boolean },
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    const { options, auth } = this.#transport;
    const session = new Session(options, this.context);
    try {
      await session.connect(this.#tunnel);
      if (auth && (session.offersLogin || options.forceAuth)) {
        if (refusesClearPassword && !session.isEncrypted)
          throw Object.assign(new Error('The connection is not encrypted'), { code: PASSWORD_IN_CLEAR });
        await session.logIn(auth);
      }
      return await work(session);
    } finally {
      session.close();
    }
  }
}
