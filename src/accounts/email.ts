import { domainToASCII } from 'node:url';
import { Refusal } from '../sites/refusal.js';

// Narrower than the RFCs on purpose: quotes, comments and routing characters are how one address is
// read as two different mailboxes by two different parsers.
const LOCAL_PART = /^(?=.{1,64}$)[\w#$&'*+/=?^`{|}~-]+(\.[\w#$&'*+/=?^`{|}~-]+)*$/;
const DOMAIN = /^(?=.{1,189}$)[a-z\d-]{1,63}(\.[a-z\d-]{1,63})*$/;

/** The one spelling under which an address is stored: lower case, with an ASCII domain. */
export function parseEmail(typed: string): string {
  const [local = '', typedDomain = '', ...more] = typed.trim().split('@');
  const domain = /^[\p{L}\p{M}\p{N}.-]+$/u.test(typedDomain) ? domainToASCII(typedDomain) : '';
  if (more.length > 0 || !LOCAL_PART.test(local) || local.includes('=?') || !DOMAIN.test(domain)) {
    throw new Refusal('invalid', 'Enter one email address, such as you@example.com.', { field: 'email' });
  }
  return `${local.toLowerCase()}@${domain}`;
}

/** Tags after a plus all reach one mailbox. */
export function mailboxOf(email: string): string {
  return email.replace(/\+[^@]*/, '');
}
