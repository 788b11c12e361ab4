package bolt

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/value"
)

// An error has Neo4j's code for its cause, or else for its status, or else for its kind.
// A driver runs a transaction again after a TransientError, and after no other.
var (
	codeOfCause = map[error]string{
		memlimit.ErrPoolFull:     "TransientError.General.MemoryPoolOutOfMemoryError",
		guard.ErrTooManyAttempts: "ClientError.Security.AuthenticationRateLimit",
		errClientTimeout:         "ClientError.Transaction.TransactionTimedOutClientConfiguration",
		errBookmark:              "ClientError.Transaction.InvalidBookmark",
	}
	codeOfStatus = map[status.Code]string{
		status.UnknownProcedure:  "ClientError.Procedure.ProcedureNotFound",
		status.ActiveTransaction: "DatabaseError.Transaction.TransactionStartFailed",
		status.ReadOnly:          "ClientError.Statement.AccessMode",
		status.Outdated:          "TransientError.Transaction.Outdated",
		status.MemoryLimit:       "ClientError.General.TransactionOutOfMemoryError",
		status.SizeLimit:         "ClientError.Request.Invalid",
		status.DepthLimit:        "ClientError.Request.Invalid",
		status.Canceled:          "ClientError.Transaction.Terminated",
		status.Timeout:           "ClientError.Transaction.TransactionTimedOut",
		status.Closed:            "TransientError.General.DatabaseUnavailable",
		status.NoDatabase:        "ClientError.Database.DatabaseNotFound",
		status.UnknownGraph:      "ClientError.Database.DatabaseNotFound",
		status.CatalogConflict:   "ClientError.Database.ExistingDatabaseFound",
		status.Protocol:          "ClientError.Request.Invalid",
		status.Unauthorized:      "ClientError.Security.Unauthorized",
		status.Forbidden:         "ClientError.Security.Forbidden",
		status.ConnectionLimit:   "TransientError.Request.NoThreadsAvailable",
	}
	codeOfKind = map[status.Kind]string{
		status.SyntaxError:                  "ClientError.Statement.SyntaxError",
		status.SemanticError:                "ClientError.Statement.SemanticError",
		status.TypeError:                    "ClientError.Statement.TypeError",
		status.ArgumentError:                "ClientError.Statement.ArgumentError",
		status.ArithmeticError:              "ClientError.Statement.ArithmeticError",
		status.ParameterMissing:             "ClientError.Statement.ParameterMissing",
		status.EntityNotFound:               "ClientError.Statement.EntityNotFound",
		status.ConstraintVerificationFailed: "ClientError.Schema.ConstraintValidationFailed",
		status.ConstraintValidationFailed:   "ClientError.Schema.ConstraintValidationFailed",
		status.ProcedureError:               "ClientError.Procedure.ProcedureCallFailed",
		status.TransactionError:             "ClientError.Transaction.TransactionStartFailed",
		status.ImportError:                  "ClientError.Statement.ExternalResourceFailed",
		status.LimitError:                   "DatabaseError.Statement.ExecutionFailed",
	}
)

var schemaStatement = regexp.MustCompile(`(?i)\b(CREATE|DROP)\s+(?:\w+\s+)??(INDEX|CONSTRAINT)\b`)

// codeOfSchemaConflict goes by the statement, because one status stands both for a name that is taken and for one that is missing.
func codeOfSchemaConflict(statement string) string {
	switch words := schemaStatement.FindStringSubmatch(statement); {
	case words == nil: // It searches an index that does not exist.
		return "ClientError.Procedure.ProcedureCallFailed"
	case strings.EqualFold(words[1], "CREATE"):
		return "ClientError.Schema.EquivalentSchemaRuleAlreadyExists"
	case strings.EqualFold(words[2], "INDEX"):
		return "DatabaseError.Schema.IndexDropFailed"
	}
	return "DatabaseError.Schema.ConstraintDropFailed"
}

func codeOf(e *status.Error, statement string) string {
	for cause, code := range codeOfCause {
		if errors.Is(e, cause) {
			return code
		}
	}
	if e.Status == status.SchemaConflict {
		return codeOfSchemaConflict(statement)
	}
	return cmp.Or(codeOfStatus[e.Status], codeOfKind[e.Kind], "DatabaseError.General.UnknownError")
}

func (o *outbox) failure(v version, e *status.Error, statement string) {
	code, message := codeOf(e, statement), e.Message
	if e.Line > 0 {
		message += fmt.Sprintf(" (line %d, column %d (offset: %d))", e.Line, e.Column, offsetOf(statement, e.Line, e.Column))
	}
	o.openSummary(failureTag)
	o.key("message").String(message)
	o.key("gql_status").String(e.Status)
	if v < v5_7 {
		o.key("code").String("Neo." + code)
	} else {
		class, _, _ := strings.Cut(code, "Error.")
		record := object{"_classification": value.String(strings.ToUpper(class) + "_ERROR"), "_kind": value.String(e.Kind)}
		o.key("neo4j_code").String("Neo." + code)
		o.key("description").String("error: " + e.Message)
		o.key("diagnostic_record").Value(record.placed("_position", statement, e.Line, e.Column).value())
	}
	o.close()
}
