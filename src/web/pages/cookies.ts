import type { CookieSerializeOptions } from '@fastify/cookie';
import type { Config } from '../../config/config.js';
import { basePathOf } from '../services.js';

export interface Cookie {
  name: string;
  options: CookieSerializeOptions;
}

/** The strictest prefix that the address allows: `__Host-` keeps sibling subdomains from planting a cookie. */
export function cookieFor(config: Config, purpose: 'session' | 'csrf' | 'oidc'): Cookie {
  const secure = config.baseUrl.startsWith('https:');
  const path = basePathOf(config) || '/';
  const prefix = secure ? (path === '/' ? '__Host-' : '__Secure-') : '';
  return {
    name: `${prefix}saltedhashed-${purpose}`,
    options: { path, secure, httpOnly: true, sameSite: 'lax' },
  };
}
