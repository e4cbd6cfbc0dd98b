import type { SendMailOptions } from 'nodemailer';
import type { Refusal } from '../../delivery/destination.js';
import { Pause } from '../../delivery/pacing.js';
import { type Clock, MINUTE } from '../../runtime/clock.js';
import type { MailError, Mailer } from './mailer.js';
import { LOGIN_REFUSED, mailRefusal, recipientRefusal } from './refusals.js';
import type { EmailSettings } from './setup.js';

/** The wait after a refused login. Ten refused logins in a quarter of an hour can lock an account. */
const BETWEEN_LOGINS_MS = 3 * MINUTE;
/** A login with a temporary (4xx) refusal is retried this often before that wait, so a short fault delays no page. */
const QUICK_RETRIES = 2;

type Outcome = { refused: Record<string, Refusal> } | Refusal;

/**
 * The account that all mail is sent from. The email destinations share it, so that after a refused login only one login
 * is tried every `BETWEEN_LOGINS_MS` for all of them together.
 */
export class Mailbox {
  /** Set after a refused login. While it pauses, or another mail is trying the login, `send` returns its refusal. */
  #lockout: { refusal: Refusal; pause: Pause; isBeingTried: boolean } | undefined;
  #refusedLogins = 0;

  constructor(
    readonly settings: EmailSettings,
    private readonly mailer: Mailer,
    private readonly clock: Clock,
  ) {}

  async send(mail: SendMailOptions): Promise<Outcome> {
    if (this.#lockout) {
      const { refusal, pause, isBeingTried } = this.#lockout;
      const waitMs = pause.left(this.clock.now());
      if (waitMs > 0 || isBeingTried) return { ...refusal, waitMs };
      this.#lockout.isBeingTried = true;
    }
    const lockout = this.#lockout;
    const outcome = await this.#trySending(mail);
    const isLoginRefused = 'advice' in outcome && outcome.code === LOGIN_REFUSED;
    this.#refusedLogins = isLoginRefused ? this.#refusedLogins + 1 : 0;
    if (isLoginRefused && (outcome.kind !== 'later' || this.#refusedLogins > QUICK_RETRIES)) {
      this.#lockout = { refusal: outcome, pause: new Pause(this.clock.now(), BETWEEN_LOGINS_MS), isBeingTried: false };
      return { ...outcome, waitMs: BETWEEN_LOGINS_MS };
    }
    // Keep a lockout that began while this mail was being sent: this mail's login came before that refusal.
    if (this.#lockout === lockout) this.#lockout = undefined;
    return outcome;
  }

  async #trySending(mail: SendMailOptions): Promise<Outcome> {
    try {
      const { rejectedErrors = [] } = await this.mailer.sendMail(mail);
      const refusals = rejectedErrors.map((error) => [error.recipient, recipientRefusal(error, this.settings)]);
      return { refused: Object.fromEntries(refusals) };
    } catch (error) {
      return mailRefusal(error as MailError, this.settings);
    }
  }
}
