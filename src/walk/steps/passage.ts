import type { Visited } from '../../browse/visited.js';
import type { Visitor } from '../../browse/visitor.js';
import type { Values } from '../site/placeholders.js';
import type { Site, Way } from '../site/site.js';

/** One passage along a way: what its steps need, and what each leaves for the next. */
export interface Passage {
  site: Site;
  way: Way;
  visitor: Visitor;
  /** `password` is the new one. In a sign-in, and in a way that keeps the password, it is the current one. */
  values: Values;
  /** Texts that no message may repeat. */
  secrets: string[];
  /** The pages that were opened to fill in a form. */
  forms: Visited[];
  /** The page that the visitor stands on. */
  page?: Visited | undefined;
  /** Whether `values.password` has been handed to the site. */
  passwordSent: boolean;
  /** The names of required fields that a form was sent without. */
  leftEmpty: string[];
}
