// Serves the files of a folder with an ETag and two seconds of freshness, and prints each answer's status and path.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';

createServer(({ url, headers }, response) => {
  const file = join(process.argv[2], basename(url));
  const body = existsSync(file) ? readFileSync(file) : null;
  const etag = body && `"${createHash('sha1').update(body).digest('hex')}"`;
  const status = body === null ? 404 : headers['if-none-match'] === etag ? 304 : 200;
  console.log(status, url);
  response.writeHead(status, body === null ? {} : { etag, 'cache-control': 'max-age=2' });
  response.end(status === 200 ? body : undefined);
}).listen(8080, '127.0.0.1', () => console.log('listening'));
