import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { errorCode } from '../error-code.js';
import { decodeText } from '../text.js';
import { UsageError } from '../usage-error.js';
import { type Config, type Environment, readConfig, SettingError } from './config.js';

function readDotEnv(): Environment {
  try {
    return parseEnv(decodeText(readFileSync('.env')).replaceAll('\r\n', '\n')) as Environment;
  } catch (error) {
    // A Python virtual environment is often a folder of this name.
    if (['ENOENT', 'EISDIR'].includes(errorCode(error))) return {};
    throw error;
  }
}

/** The process's own variables, over those of a `.env` file in the working directory. */
export function environment(): Environment {
  return { ...readDotEnv(), ...process.env };
}

export function loadConfig(variables: Environment = environment()): Config {
  try {
    return readConfig(variables);
  } catch (error) {
    throw error instanceof SettingError ? new UsageError(error.message) : error;
  }
}
