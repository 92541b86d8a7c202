import type { Connection } from './database';
import type { Hooks, Transaction } from './transaction';

/** One thing that the store keeps. It brings its tables, its operations and its upkeep, and is named in `features.ts`. */
export interface Feature extends Hooks {
  tables: Table[];
  /** By the schema's version, the statements that lead to it. A released entry never changes: add another. */
  migrations?: Record<number, (dialect: SchemaDialect) => string[]>;
  operations?: Record<string, Operation>;
  deadlines?: Deadline[];
  /** At a start, takes up what the process before may have left half done. */
  recover?(tx: Transaction): Promise<void>;
  /** On a shared store, takes up what instances that are gone have left. */
  adopt?(tx: Transaction): Promise<void>;
  /** Moves its stored times by a step of the clock. */
  followClock?(tx: Transaction, shift: Shift): Promise<void>;
}

export interface Table {
  name: string;
  /** What the loss of its rows means, for a salvage's report. A `derived` table is made anew from the messages or the alarms. */
  loss: string | typeof DERIVED;
  /** How it gets to PostgreSQL: row by row, through a function that merges it with what is there, or not at all. */
  move: RowCopy | Merge | 'never';
  /** How its old rows are deleted, unless they go with another table's or stay for good. */
  purge?: Purge;
}

/** `run` deletes a bounded number of the rows whose time is at or before `by`. Without it, they are deleted by `key`. */
export type Purge = {
  /** The time at which a row lapses, or with `retained`, from which the store's retention counts, or the journal's. */
  column: string;
  retained?: true | 'journal';
  /** The column has no index, so its rows wait until a purge is due for another table. */
  unindexed?: true;
} & ({ key: [column: string, type: 'bigint' | 'text'] } | { run(tx: Transaction, by: number): Promise<void> });

export const DERIVED = Symbol('derived');

export interface RowCopy {
  /** Its primary key, by which it is read in chunks. */
  key: string;
  /** Few where a row may be large. */
  rowsAtOnce: number;
  onConflict?: string;
  /** Instances that are running may wait for its rows, so it is copied after the others. */
  last?: true;
}

export const KEEP_EXISTING = 'ON CONFLICT DO NOTHING';

/** It may give the names of the rows for which the database had another value, and kept it. */
export type Merge = (source: Connection, tx: Transaction) => Promise<string[] | void>;

export interface Operation {
  run(tx: Transaction, ...args: never[]): Promise<unknown>;
  /** It always writes, so its success shows that a failing store works again. */
  provesHealth?: true;
  /** A power cut that undid it would lose nothing. */
  needsNoSync?: true;
  /** While alarms are kept in memory, the store there answers it. */
  worksInMemory?: true;
}

/** Work that is due at the earliest time in a column. */
export interface Deadline {
  table: string;
  column: string;
  /** Each run is bounded, so that it never holds up sending for long. */
  run(tx: Transaction): Promise<void>;
  /** It brings in what has arrived, which must count before any wait runs out. */
  first?: true;
}

/** A step of the clock. The stored times from `from` to `to` were read on the old clock, which showed `at` at the step. */
export interface Shift {
  byMs: number;
  from: number;
  to: number;
  at: number;
}

/** The few places where the engines' schemas differ. */
export interface SchemaDialect {
  /** The type of a primary key that is one number. */
  key: string;
  /** Goes after a table that is only ever read by its primary key. */
  clustered: string;
  /** The type of a text column that is compared byte by byte. */
  name: string;
  /** Other instances may use the same tables. */
  shared: boolean;
}

export function operationsOf(features: readonly Feature[]): Record<string, Operation> {
  return Object.fromEntries(features.flatMap(({ operations = {} }) => Object.entries(operations)));
}
