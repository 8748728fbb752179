import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { hostIn } from '../../sites/host-name.js';
import type { BadgePass } from '../../sites/pass-table/table.js';
import { textIn } from '../fields.js';
import { problemOf, sendProblem } from '../problem.js';
import type { Services } from '../services.js';
import { type Artwork, BADGE_FORMATS, BadgeArtwork, type BadgeFormat } from './artwork.js';

type Sent = FastifyReply | Promise<FastifyReply>;

/** The headers and bytes are ready, so they go straight to the socket. Node leaves the body out of a 304 or a HEAD. */
function send(request: FastifyRequest, reply: FastifyReply, { bytes, etag, headers }: Artwork): FastifyReply {
  const status = request.headers['if-none-match']?.includes(etag) ? 304 : 200;
  reply.hijack().raw.writeHead(status, headers).end(bytes, 'latin1');
  return reply;
}

/** The hottest path in the service: when memory has the answer, no promise is made. */
export async function badges(app: FastifyInstance, services: Services): Promise<void> {
  const artwork = new BadgeArtwork();

  function draw(
    request: FastifyRequest,
    reply: FastifyReply,
    pass: BadgePass | null,
    format: BadgeFormat,
  ): Sent {
    const drawn = artwork.of(pass, format);
    return drawn instanceof Promise
      ? drawn.then((ready) => send(request, reply, ready))
      : send(request, reply, drawn);
  }

  function answer(request: FastifyRequest, reply: FastifyReply, typed: string, format: BadgeFormat): void {
    const host = hostIn(typed);
    const pass = host ? services.board.passOf(host) : null;
    const sent =
      pass instanceof Promise
        ? pass.then((found) => draw(request, reply, found, format))
        : draw(request, reply, pass, format);
    if (sent instanceof Promise) sent.catch((error) => sendProblem(reply, problemOf(error, services)));
  }

  app.get<{ Params: { file: string } }>('/badge/:file', (request, reply) => {
    const { file } = request.params;
    const dot = file.lastIndexOf('.');
    const extension = file.slice(dot + 1);
    const format = BADGE_FORMATS.find((known) => known === extension);
    if (format && dot > 0) answer(request, reply, file.slice(0, dot), format);
    else sendProblem(reply, { status: 404, detail: 'A badge is at /badge/<host>.svg, .png or .json.' });
  });

  // The address that the 2014 service used.
  app.get('/site/badge', (request, reply) => answer(request, reply, textIn(request.query, 'baseUrl'), 'png'));
}
