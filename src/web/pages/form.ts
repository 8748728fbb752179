import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../sites/refusal.js';
import { textIn } from '../fields.js';
import { type Problem, problemOf } from '../problem.js';
import type { Services } from '../services.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Marks a GET route that shows nothing, and only leads back to a form's page. */
    leadsBack?: boolean;
  }
}

/** What a button is about to do, for one that ends a pass or takes someone off a site. */
export interface Question {
  title: string;
  consequences: string[];
  button: string;
}

/** Renders a page. With a problem, it shows that beside the form, and what was typed. */
export type Show = (
  request: FastifyRequest,
  reply: FastifyReply,
  problem?: Problem,
) => FastifyReply | Promise<FastifyReply>;

interface Form {
  /** The path of the page that holds the form, if that is not the form's own. It may have an `:id`. */
  on?: string;
  /** For a refusal. Without it, the error page is shown. */
  show?: Show;
  /** While this returns a question, nothing is done until the user has agreed to it. */
  ask?: (request: FastifyRequest) => Question | undefined | Promise<Question | undefined>;
  /** Returns the reply that it has sent, which is mostly `seeOther`. */
  act: (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>;
}

/** Returns the function that every form of the scope is declared with. */
export function formsOn(scope: FastifyInstance, services: Services): (path: string, form: Form) => void {
  return (path, { on, show, ask, act }) => {
    const pageOf = ({ params }: FastifyRequest): string => (on ?? path).replace(':id', textIn(params, 'id'));

    // A refusal or a question leaves the form's address in the browser, from where it is opened again.
    if (on)
      scope.get(path, { config: { leadsBack: true } }, (request, reply) => reply.seeOther(pageOf(request)));

    scope.post(path, async (request, reply) => {
      try {
        const question = textIn(request.body, 'confirmed') ? undefined : await ask?.(request);
        if (!question) return await act(request, reply);
        const fields = Object.keys(request.body ?? {})
          .filter((name) => name !== '_csrf')
          .map((name) => [name, textIn(request.body, name)]);
        return reply.page('question', { question, fields, path: request.url, back: pageOf(request) });
      } catch (error) {
        if (!show || !(error instanceof Refusal) || error.kind === 'not-found') throw error;
        return show(request, reply, problemOf(error, services));
      }
    });
  };
}
