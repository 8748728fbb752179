import { fencedAbove, jsonRequest, type WebhookFormat } from './format.js';

const MAX_TEXT = 4000;

/** A Chat space's incoming webhook. It refuses a body with any field that it does not know. */
export const googleChat: WebhookFormat = {
  label: 'Google Chat',
  suits: ({ hostname }) => hostname === 'chat.googleapis.com',
  request: (url, { paragraphs, link }) => jsonRequest(url, { text: fencedAbove(link, paragraphs, MAX_TEXT) }),
};
