import { readFileSync } from 'node:fs';
import { errorCode } from '../error-code.js';
import { decodeText } from '../text.js';
import { UsageError } from '../usage-error.js';
import { warn } from '../warn.js';
import { type Config, type Environment, readConfig, SettingError } from './config.js';
import { parseDotEnv } from './dot-env.js';

function readDotEnv(): Environment {
  try {
    const { variables, warnings } = parseDotEnv(decodeText(readFileSync('.env')));
    for (const warning of warnings) warn(warning);
    return variables;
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
