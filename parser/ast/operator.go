package ast

// Level is how tightly an operator binds; a higher one binds tighter.
type Level uint8

// The levels, from the loosest.
const (
	LevelOr Level = iota
	LevelXor
	LevelAnd
	LevelNot
	LevelTruth
	LevelComparison
	LevelPredicate
	LevelSum
	LevelProduct
	LevelPower
	LevelSign
	LevelAtom
)

// Level returns the operator's level. For Plus and Minus it is that between two operands.
func (op Op) Level() Level {
	switch op {
	case Or:
		return LevelOr
	case Xor:
		return LevelXor
	case And:
		return LevelAnd
	case Not:
		return LevelNot
	case IsTrue, IsFalse, IsUnknown:
		return LevelTruth
	case Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual:
		return LevelComparison
	case Plus, Minus, Concatenate:
		return LevelSum
	case Multiply, Divide, Modulo:
		return LevelProduct
	case Power:
		return LevelPower
	default:
		return LevelPredicate
	}
}
