import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import SMTPConnection from 'nodemailer/lib/smtp-connection';
import type { ConnectionContext } from '../../delivery/http.js';
import { MINUTE } from '../../runtime/clock.js';
import { formatDuration } from '../../text/durations.js';

/** The time limit for each of connecting, logging in and handing over the mail. A retry after these makes no copy. */
const STEP_TIMEOUT_MS = MINUTE;
/**
 * The time limit for the server's answer once it has the whole mail. It is long, as in RFC 5321, because the server may
 * already be delivering the mail, and a retry would make a second copy. The destination's other mail waits meanwhile.
 */
const FINAL_REPLY_TIMEOUT_MS = 10 * MINUTE;
const RAW_COMMANDS = 'RAW-COMMANDS';

type Done<T> = (error?: Error | null, result?: T) => void;
/** Sends one raw SMTP command, and returns the server's reply. */
export type SendCommand = (command: string) => Promise<{ status: number; response: string }>;
/** Opens a socket to the mail server through the proxy. */
export type Tunnel = (done: Done<{ connection?: Socket } | false>) => void;

/** One connection to a mail server. Each step ends at its time limit, or as soon as the bot stops. */
export class Session {
  readonly #connection: SMTPConnection;
  #fail: (error: Error) => void = () => {};
  #cancelLimit = (): void => {};
  #isClosed = false;

  constructor(
    options: SMTPConnection.Options,
    private readonly context: Pick<ConnectionContext, 'clock' | 'signal'>,
  ) {
    // nodemailer has one timeout for all steps. Set it above the longest limit here, so that it never fires first.
    this.#connection = new SMTPConnection({ ...options, socketTimeout: FINAL_REPLY_TIMEOUT_MS + MINUTE });
    this.#connection.on('error', (error: Error) => this.#fail(error));
  }

  get isEncrypted(): boolean {
    return this.#connection.secure;
  }

  get offersLogin(): boolean {
    return this.#connection.allowsAuth;
  }

  /** Connects, waits for the greeting, and upgrades with STARTTLS if the server offers it. */
  async connect(tunnel: Tunnel | undefined): Promise<void> {
    await this.#step((done) => {
      if (!tunnel) return this.#connection.connect(done);
      tunnel((error, opened) => {
        const socket = opened ? opened.connection : undefined;
        if (error) return done(error);
        if (this.#isClosed) return void socket?.destroy();
        this.#connection.options.connection = socket;
        this.#connection.connect(done);
      });
    });
  }

  async logIn(login: SMTPConnection.AuthenticationType): Promise<void> {
    await this.#step((done) => this.#connection.login({ ...login }, done));
  }

  send(envelope: SMTPConnection.Envelope, message: Readable): Promise<SMTPConnection.SentMessageInfo> {
    message.once('end', () => this.#setTimeLimit(FINAL_REPLY_TIMEOUT_MS));
    return this.#step((done) => this.#connection.send(envelope, message, done));
  }

  /** Lets `talk` send raw commands. nodemailer allows those only in a custom login method, so this registers one. */
  async withRawCommands(talk: (send: SendCommand) => Promise<void>): Promise<void> {
    await this.#step((done) => {
      this.#connection.customAuth.set(RAW_COMMANDS, ({ sendCommand }) => {
        talk((command) => sendCommand(command)).then(() => done(), done);
      });
      this.#connection.login({ method: RAW_COMMANDS }, done);
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#cancelLimit();
    this.#connection.close();
  }

  /** Replaces the current step's time limit with `ms` from now. */
  #setTimeLimit(ms: number): void {
    this.#cancelLimit();
    if (this.#isClosed) return;
    const giveUp = (): void => this.#fail(new Error(`No answer came within ${formatDuration(ms)}`));
    this.#cancelLimit = this.context.clock.after(ms, giveUp);
  }

  #step<T>(start: (done: Done<T>) => void): Promise<T> {
    const { signal } = this.context;
    const abort = (): void => this.#fail(signal.reason);
    signal.addEventListener('abort', abort);
    return new Promise<T>((resolve, reject) => {
      signal.throwIfAborted();
      this.#fail = reject;
      this.#setTimeLimit(STEP_TIMEOUT_MS);
      start((error, result) => (error ? reject(error) : resolve(result as T)));
    }).finally(() => signal.removeEventListener('abort', abort));
  }
}
