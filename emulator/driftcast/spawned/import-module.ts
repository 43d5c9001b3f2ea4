/** Code that comes from a cache cannot use `import()`, so cached-bundle.ts hands it this. */
declare const launcherImport: ((url: string) => Promise<never>) | undefined;

export function importModule<Exports>(url: string): Promise<Exports> {
  return typeof launcherImport === 'function' ? launcherImport(url) : import(url);
}
