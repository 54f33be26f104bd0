// Writes named arrays into an HDF5 file as they come. A single text or flag becomes an attribute of its group.
import * as hdf5 from 'h5wasm/node';
import { LocbedError, messageOf } from '../../core/errors.js';
import { type Fields, NdArray, reals } from './link-fields.js';

/** h5py reads a pair with these names as a complex number. */
const DTYPES: Record<NdArray['dtype'], hdf5.Dtype> = {
  complex64: [
    ['r', '<f'],
    ['i', '<f'],
  ],
  float64: '<d',
  int32: '<i',
};

/** The attributes of the group or dataset at a path. */
export type Describe = (path: string) => Record<string, string>;

type Library = Awaited<typeof hdf5.ready>;

export class Hdf5File {
  #file: hdf5.File | undefined;

  private constructor(
    private readonly library: Library,
    path: string,
    /** For messages. */
    private readonly name: string,
    private readonly describe: Describe,
  ) {
    // The format of HDF5 1.8, which older MATLAB and h5py read too.
    this.#file = this.#guarded(() => new hdf5.File(path, 'w', { libver: 'v108' }));
  }

  static async create(path: string, name: string, describe: Describe): Promise<Hdf5File> {
    return new Hdf5File(await hdf5.ready, path, name, describe);
  }

  /** Makes the group, whose parent must exist, with all its fields. The root, `''`, exists already. */
  write(path: string, fields: Fields): void {
    this.#guarded(() => this.#group(path, fields));
  }

  /** May be called twice. */
  close(): void {
    const file = this.#file;
    this.#file = undefined;
    this.#guarded(() => file?.close());
  }

  #group(path: string, fields: Fields): void {
    const id = this.#file!.file_id;
    if (path) this.library.create_group(id, path, false);
    const group = new hdf5.Group(id, path || '/');
    for (const [name, value] of Object.entries(fields)) {
      if (typeof value === 'string') group.create_attribute(name, value);
      else if (typeof value === 'boolean') group.create_attribute(name, Number(value), [], '<i');
      else if (value instanceof NdArray || Array.isArray(value)) this.#dataset(`${path}/${name}`, value);
      else if (typeof value === 'object') this.#group(`${path}/${name}`, value);
      else if (value !== undefined) this.#dataset(`${path}/${name}`, reals([value], []));
    }
    this.#annotate(group);
  }

  #dataset(path: string, array: NdArray | string[]): void {
    const [{ library }, id] = [this, this.#file!.file_id];
    const [dtype, lengths] = Array.isArray(array) ? ['S', [array.length]] : [DTYPES[array.dtype], array.shape];
    const shape = lengths.map(BigInt);
    const metadata = { ...hdf5.dtype_to_metadata(dtype), shape, maxshape: shape };
    if (Array.isArray(array)) library.create_vlen_str_dataset(id, path, array, metadata);
    else {
      // The library's own create_dataset would take the pairs apart, and join them again one by one.
      const { buffer, byteOffset, byteLength } = array.values;
      const pointer = library._malloc(byteLength + 1);
      if (pointer === 0) throw new LocbedError(`${path} is too large`);
      try {
        library.HEAPU8.set(new Uint8Array(buffer, byteOffset, byteLength), pointer);
        library.create_dataset(id, path, BigInt(pointer), metadata);
      } finally {
        library._free(pointer);
      }
    }
    this.#annotate(new hdf5.Dataset(id, path));
  }

  #annotate(object: hdf5.Group | hdf5.Dataset): void {
    for (const [name, text] of Object.entries(this.describe(object.path))) object.create_attribute(name, text);
  }

  /** Without this the library prints its errors and goes on. */
  #guarded<Result>(work: () => Result): Result {
    this.library.activate_throwing_error_handler();
    try {
      return work();
    } catch (error) {
      const reason = /error message = '([^']*)'/.exec(messageOf(error))?.[1] ?? messageOf(error).split('\n')[0];
      const fix = 'Make room or give permission there, and try again.';
      throw new LocbedError(`${this.name}: cannot be written (${reason}). ${fix}`, { cause: error });
    } finally {
      this.library.deactivate_throwing_error_handler();
    }
  }
}
