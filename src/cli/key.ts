import { Command } from 'commander';
import { loadConfig } from '../config/environment.js';
import { keyPath } from '../service/key-file.js';
import { rotateKey } from '../service/key-rotation.js';
import { existingKey, openExistingStore } from '../service/storage.js';
import { UsageError } from '../usage-error.js';

const HELP = `
Run it with the same settings as the service.
  If they set SECRET_KEY, put the new key in NEW_SECRET_KEY, and afterwards in SECRET_KEY.
  If they do not, a new key is made and kept in DATA_DIR/secret.key.
Then restart every process. If the command is cut short, nothing is lost: run it again.
A dump made earlier still needs the old key.`;

async function rotate(): Promise<void> {
  const config = loadConfig();
  const { secretKey, newSecretKey } = config;
  // A missing key is reported at once, not after a wait for the database.
  existingKey(config);
  if (secretKey && !newSecretKey) {
    throw new UsageError(
      'NEW_SECRET_KEY is needed. It takes the key to change to: try `openssl rand -hex 32`.',
    );
  }
  if (secretKey && secretKey === newSecretKey)
    throw new UsageError('NEW_SECRET_KEY is the same as SECRET_KEY.');
  const store = await openExistingStore(config);
  const count = await rotateKey(store, config, newSecretKey).finally(store.close);
  const next = newSecretKey ? 'Set SECRET_KEY to the new key' : `Back up the new key from ${keyPath(config)}`;
  process.stdout.write(
    `The new key is in force, and ${count} ${count === 1 ? 'site was' : 'sites were'} sealed again with it.\n` +
      `${next}, and restart every process.\n`,
  );
}

export function keyCommand(): Command {
  const key = new Command('key').description('manage SECRET_KEY');
  key
    .command('rotate')
    .description('change to a new key, and seal every secret again')
    .addHelpText('after', HELP)
    .action(rotate);
  return key;
}
