// Preloaded into a service, this kills it in the one moment that no signal could be timed to hit:
// a result and its alert are recorded, and the alert is not yet in the queue.
import { SiteWriter } from '../../../dist/sites/site-writer.js';

const { fileOutbox } = SiteWriter.prototype;
SiteWriter.prototype.fileOutbox = function (site) {
  if (site.outbox?.alerts.length > 0) process.kill(process.pid, 'SIGKILL');
  return fileOutbox.call(this, site);
};
