/** The manual's links, and the code's references to it, lead somewhere. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const CODE_FOLDERS = ['emulator', 'examples', 'library', 'node-agent', 'scripts', 'src', 'test'];

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => ending.test(name))
    .map((name) => join(folder, name));
const proseOf = (page) => read(page).replace(/^```.*?^```/gms, '');
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\(([^)\s]+)\)/g)].map(([, link]) => link).filter((link) => !/^https?:/.test(link));

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

const pages = filesIn('docs', /\.md$/);

test('every link in the README and the manual leads to a file, and to a heading in it', () => {
  const links = ['README.md', ...pages].flatMap((page) => linksOf(page).map((link) => [page, link]));
  expect(links.length).toBeGreaterThan(pages.length);
  expect(links.filter(([page, link]) => !resolves(page, link))).toEqual([]);
});

test('the README lists every page', () => {
  const listed = linksOf('README.md').map((link) => join(link));
  expect(pages.filter((page) => !listed.includes(page))).toEqual([]);
});

test('every page that the code names exists', () => {
  const files = CODE_FOLDERS.flatMap((folder) => filesIn(folder, /\.(ts|[cm]?js|py|lua|yaml|service)$/));
  const named = files.flatMap((file) => [...read(file).matchAll(/docs\/[\w-]+\.md/g)].map(([page]) => [file, page]));
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter(([, page]) => !existsSync(join(ROOT, page)))).toEqual([]);
});
