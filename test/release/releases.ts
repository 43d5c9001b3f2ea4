/** The commits that users have been given, oldest first. Every test in this folder runs for each row. */

export const RELEASES = [
  {
    commit: '8d3b8c5',
    /** Entry points in that commit's tree, by the names of their bundles in dist/. */
    executables: { 'driftcast-agent': 'node-agent/main.ts' },
    libraries: { index: 'src/index.ts' },
    /** Users' programs in library/ that were written against this release. */
    programs: ['node-8d3b8c5'],
    /** The flags of `keygen` for each kind of key. */
    keys: { signing: [] },
    /** With the catalogue came `list`, `withdraw`, spares, `--keep`, resumed downloads and `get -r`. */
    hasCatalogue: false,
    /** `--program` and `--policy` */
    runsOwnCode: false,
  },
  {
    commit: 'ff2c189',
    executables: {
      'driftcast-agent': 'node-agent/commands/main.ts',
      'spawned/program-runner': 'emulator/hosting/programs/runner/main.ts',
    },
    libraries: { index: 'library/index.ts', emulator: 'library/emulator.ts' },
    programs: ['node-ff2c189', 'emulator-ff2c189'],
    keys: { signing: [], encrypting: ['--encrypt'] },
    hasCatalogue: true,
    runsOwnCode: true,
  },
];
