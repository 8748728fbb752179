import { it } from 'vitest';
import { tellTheStory } from './story.ts';
import { scratchFolder } from './support/scratch.ts';

it('gives a site its pass on SQLite, keeps it over a restart, and takes it away for MD5', () =>
  tellTheStory({ DATA_DIR: scratchFolder() }));
