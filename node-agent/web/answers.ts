/** What the page is told, as JSON. Both ends come in one file, so this is no public format. */
import type { Progress } from '../../src/protocol/search/request.ts';

export const ROWS_PER_PAGE = 100;
export const MAX_SEARCH_LENGTH = 200;

export interface FileRow {
  name: string;
  size: number;
  held: boolean;
}

/** Its name ends in a slash. */
export interface FolderRow {
  name: string;
  size: number;
  files: number;
}

export type Row = FileRow | FolderRow;

export interface Listing {
  device: string | null;
  /** The place of the first row among all `total`. */
  from: number;
  total: number;
  rows: Row[];
}

/** One line of the answer to `POST /fetches/NAME`. The last is `ready` or `failed`. */
export type FetchState =
  | Pick<Progress, 'state' | 'receivedBytes' | 'hops' | 'place'>
  | { state: 'in-line'; ahead: number }
  | { state: 'ready' }
  | { state: 'failed'; message: string };
