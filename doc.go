// Package plait is an embedded graph database, queried in ISO GQL or openCypher.
//
// [Open] returns a [DB], on which each statement is its own transaction.
// [DB.Update] and [DB.View] run several as one. Results are read through [Rows],
// as in database/sql, or as Go values by [All], [Collect] and [One].
//
// # Arguments
//
// Every method that runs a statement takes its parameters' values as arguments, in any mix of:
//
//   - [Named]("id", 7), or sql.Named, for $id;
//   - a map with string keys, or a struct, whose entries or fields name parameters;
//   - any other value, for $1 if it is the first argument, $2 if the second, and so on.
//
// Values are converted by [value.Of]. To pass a map or a struct as one value, name it.
//
// # Errors
//
// Every error that Plait makes is an [*Error]. No method panics, and after an
// error the database is still usable. A statement that fails has changed nothing.
//
// # Other packages
//
// The module also offers sqldriver, traversal, pregel, value, parquet, storage,
// storage/storagetest and storage/postgres. Its other packages may change at any time.
package plait
