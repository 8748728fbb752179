import { afterAll, beforeAll, describe } from 'vitest';
import { testAccount } from './contract/account.js';
import type { Product } from './contract/adapter.js';
import { testAlterations } from './contract/alterations.js';
import { testProtocol } from './contract/protocol.js';
import { testSettings } from './contract/settings.js';
import { testSideEffects } from './contract/side-effects.js';
import { Subject } from './contract/subject.js';
import { testTurningOff } from './contract/turning-off.js';

export { RIGHTS_WORDS } from './contract/account.js';
export type { Key, Product, Settings, Site } from './contract/adapter.js';

/** What every integration must do, against the real product. */
export function describeProduct(name: string, product: Product) {
  describe(name, () => {
    const subject = new Subject(product);
    beforeAll(() => subject.open());
    afterAll(() => subject.close());

    describe('as it comes', () => {
      testSideEffects(subject);
      testProtocol(subject);
      testAccount(subject);
      product.moreTests?.(() => subject.site);
    });

    // These start the site anew, some of them twice.
    describe('with other settings:', { timeout: 600_000 }, () => {
      testAlterations(subject);
      testTurningOff(subject);
      testSettings(subject);
    });
  });
}
