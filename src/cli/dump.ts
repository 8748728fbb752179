import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import { loadConfig } from '../config/environment.js';
import { existingKey, openExistingStore, openStore } from '../service/storage.js';
import { dumpLines } from '../store/dump/export.js';
import { importDump } from '../store/dump/import.js';
import { Vault } from '../store/vault.js';
import { UsageError } from '../usage-error.js';

const KEY_NOTE = `
Signing secrets and webhook addresses stay encrypted in a dump, so restoring one
needs the same SECRET_KEY. With SQLite the key is in DATA_DIR/secret.key unless
you set it: keep it apart from the dump.`;

export function exportCommand(): Command {
  return new Command('export')
    .description('write all data to stdout as JSON Lines')
    .addHelpText('after', `\nExample: saltedhashed export > backup.jsonl\n${KEY_NOTE}`)
    .action(async () => {
      const store = await openExistingStore(loadConfig());
      await pipeline(dumpLines(store, Date.now()), process.stdout).finally(store.close);
    });
}

export function importCommand(): Command {
  return new Command('import')
    .description('load a dump from stdin into an empty database')
    .addHelpText('after', `\nExample: saltedhashed import < backup.jsonl\n${KEY_NOTE}`)
    .action(async () => {
      if (process.stdin.isTTY)
        throw new UsageError('Give the dump on stdin: saltedhashed import < backup.jsonl');
      const config = loadConfig();
      const key = existingKey(config);
      const acceptKey = (keyCheck: string): void => {
        if (key && new Vault(key).fits(keyCheck)) return;
        throw new UsageError(
          `SECRET_KEY ${key ? 'does not fit this dump' : 'is not set'}. It takes the key of the service that was ` +
            'exported: with SQLite, the text of its DATA_DIR/secret.key. Nothing was imported.',
        );
      };
      const store = await openStore(config);
      const records = await importDump(store, process.stdin, acceptKey, config.checkIntervalMs).finally(
        store.close,
      );
      process.stdout.write(`Imported ${records} ${records === 1 ? 'record' : 'records'}.\n`);
    });
}
