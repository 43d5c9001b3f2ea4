/**
 * The chance that bits survive at a ratio of signal to interference and noise (SINR).
 *
 * OFDM follows the NIST model (Pei and Henderson, "Validation of OFDM error rate model in ns-3"): the modulation's bit
 * error rate, through the union bound on the convolutional code. 802.11b follows the same authors' "Validation of ns-3
 * 802.11b PHY model", with CCK as biorthogonal signalling (Pursley and Royster). The noise is white and Gaussian.
 */
import type { CodeRate, Modulation, Rate } from './standards.ts';

/** Chips in the band for each microsecond, by which spreading multiplies the SINR. */
const DSSS_BANDWIDTH_MHZ = 22;
const CCK_SYMBOLS_PER_MICROSECOND = 1.375;

/** The code's distance spectrum: the input bits for each puncturing period, then the errors at each distance from the free one on. */
const SPECTRA: Record<CodeRate, { period: number; freeDistance: number; errors: number[] }> = {
  '1/2': {
    period: 1,
    freeDistance: 10,
    errors: [36, 211, 1404, 11_633, 77_433, 502_690, 3_322_763, 21_292_910, 134_365_911].flatMap((even) => [even, 0]),
  },
  '2/3': {
    period: 2,
    freeDistance: 6,
    errors: [3, 70, 285, 1276, 6160, 27_128, 117_019, 498_860, 2_103_891, 8_784_123],
  },
  '3/4': {
    period: 3,
    freeDistance: 5,
    errors: [42, 201, 1492, 10_469, 62_935, 379_644, 2_253_373, 13_073_811, 75_152_755, 428_005_675],
  },
};

/** By the midpoint rule, which for these smooth, bell-shaped functions needs few steps. */
function integral(from: number, to: number, steps: number, of: (x: number) => number): number {
  const width = (to - from) / steps;
  let sum = 0;
  for (let step = 0; step < steps; step++) sum += of(from + (step + 0.5) * width);
  return sum * width;
}

/** The Gaussian tail Q(x) for x ≥ 0, by Craig's formula, which stays accurate however small the tail is. */
function tail(x: number): number {
  return integral(0, Math.PI / 2, 32, (angle) => Math.exp((-x * x) / (2 * Math.sin(angle) ** 2))) / Math.PI;
}

/** The error rate of a choice among 16 biorthogonal symbols, each with this energy over the noise's density. */
function biorthogonalError(energy: number): number {
  const mean = Math.sqrt(2 * energy);
  const density = (x: number): number => Math.exp(-((x - mean) ** 2) / 2) / Math.sqrt(2 * Math.PI);
  return tail(mean) + integral(0, mean + 6, 48, (x) => density(x) * (1 - (1 - 2 * tail(x)) ** 7));
}

/** Before any decoding. For CCK, it is the rate at which independent bit errors would spoil as many symbols. */
const BIT_ERROR_RATES: Record<Modulation, (sinr: number) => number> = {
  DBPSK: (sinr) => Math.exp(-DSSS_BANDWIDTH_MHZ * sinr) / 2,
  DQPSK(sinr) {
    const energy = (DSSS_BANDWIDTH_MHZ / 2) * sinr;
    return ((Math.SQRT2 + 1) / Math.sqrt(8 * Math.PI * Math.SQRT2 * energy)) * Math.exp((Math.SQRT2 - 2) * energy);
  },
  // Differential detection halves a symbol's energy, and a symbol of 8 bits is two choices among 16.
  'CCK-16': (sinr) =>
    1 - (1 - biorthogonalError((sinr * DSSS_BANDWIDTH_MHZ) / CCK_SYMBOLS_PER_MICROSECOND / 2)) ** (1 / 4),
  'CCK-256': (sinr) => BIT_ERROR_RATES['CCK-16'](sinr / 2),
  BPSK: (sinr) => tail(Math.sqrt(2 * sinr)),
  QPSK: (sinr) => tail(Math.sqrt(sinr)),
  '16-QAM': (sinr) => (3 / 4) * tail(Math.sqrt(sinr / 5)),
  '64-QAM': (sinr) => (7 / 12) * tail(Math.sqrt(sinr / 21)),
};

function bitErrorRate({ modulation, codeRate }: Rate, sinr: number): number {
  const raw = BIT_ERROR_RATES[modulation](sinr);
  if (codeRate === null) return raw;
  const { period, freeDistance, errors } = SPECTRA[codeRate];
  const bhattacharyya = Math.sqrt(4 * raw * (1 - raw));
  return errors.reduce((sum, count, index) => sum + count * bhattacharyya ** (freeDistance + index), 0) / (2 * period);
}

const LOWEST_DB = -15;
const STEPS_PER_DB = 10;
/** Under this bit error rate, fewer than one frame in ten million is lost. */
const NEGLIGIBLE = 5e-12;

/** One rate's bit errors, tabulated, since every reception looks them up. */
export class ErrorCurve {
  /** At each step of the SINR, the logarithm of `lossPerBit`, which is nearly straight between two steps. */
  private readonly table: number[] = [];
  private readonly errorFreeFrom: number;

  constructor(rate: Rate) {
    let sinr = 0;
    for (let errors = 1; errors > NEGLIGIBLE; ) {
      sinr = 10 ** ((LOWEST_DB + this.table.length / STEPS_PER_DB) / 10);
      errors = Math.min(0.5, bitErrorRate(rate, sinr));
      this.table.push(Math.log(-Math.log1p(-errors)));
    }
    this.errorFreeFrom = sinr;
  }

  /** So many bits all survive with the probability exp(−bits × this). `sinr` is a plain ratio. */
  lossPerBit(sinr: number): number {
    if (sinr >= this.errorFreeFrom) return 0;
    const { table } = this;
    const place = Math.max(0, (10 * Math.log10(sinr) - LOWEST_DB) * STEPS_PER_DB);
    const step = Math.min(Math.floor(place), table.length - 2);
    return Math.exp(table[step]! + (place - step) * (table[step + 1]! - table[step]!));
  }
}

const curves = new Map<Rate, ErrorCurve>();

export function errorCurveOf(rate: Rate): ErrorCurve {
  if (!curves.has(rate)) curves.set(rate, new ErrorCurve(rate));
  return curves.get(rate)!;
}
