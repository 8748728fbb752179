/** The fields that nodemailer adds to an error. */
interface SmtpFault {
  code?: string;
  /** The code that the socket gave, which nodemailer replaces with ESOCKET. */
  originalCode?: string;
  responseCode?: number;
}

const TLS_CODE = /TLS|SSL|CERT|UNABLE_TO_|INVALID_(CA|PURPOSE)|^EPROTO$/;
const SIGN_IN_REQUIRED = 530;

function describe({ code, originalCode = code, responseCode }: SmtpFault): {
  message: string;
  ours: boolean;
} {
  const detail = responseCode ? `status ${responseCode}` : (originalCode ?? 'unknown error');
  if (code === 'ETLS' || TLS_CODE.test(originalCode ?? '')) {
    const why = responseCode ? `STARTTLS got ${detail}` : detail;
    return { message: `TLS with the mail server failed (${why}).`, ours: true };
  }
  if (code === 'EAUTH' || responseCode === SIGN_IN_REQUIRED) {
    return { message: `The mail server did not let this service sign in (${detail}).`, ours: true };
  }
  const what = responseCode ? `answered with ${detail}` : `could not be reached (${detail})`;
  return { message: `The mail server ${what}.`, ours: false };
}

/** Why a mail was not sent. The message is a sentence with a status or a code, and no text from the server. */
export class MailError extends Error {
  readonly responseCode: number | undefined;
  /**
   * The server refused for good, with a 5xx. A refusal of our own sign-in or of TLS is not counted:
   * the operator can mend those, and the mail should then go out.
   */
  readonly permanent: boolean;

  constructor(fault: SmtpFault) {
    const { message, ours } = describe(fault);
    super(message);
    this.responseCode = fault.responseCode;
    this.permanent = !ours && (fault.responseCode ?? 0) >= 500;
  }
}
