package generate

// phrases has the spellings that the optimizer's rewrites look for, and near misses that they must leave alone.
// See template for the notation. A column named bag comes first, and holds a list in any order.
var phrases = map[string][]string{
	"read": {
		"@unwound", "@lists", "@lists", "@conditions", "@conditions", "@conditions", "@optionals", "@pruned", "@pruned", "@pruned",
		"@elements", "@shortest", "@branches", "@distinct", "@alternatives", "@existence", "@joins", "@joins", "@repeats", "@repeats", "@hubs",
		"@flags", "@details", "@details", "@details", "@details", "@tops", "@tops", "@searches", "@searches", "@stems", "@stems", "@near", "@near", "@overlap", "@overlap", "@overlap", "@shortest", "@ends", "@pages", "@pages", "@having", "@having", "@eachItem", "@pruned", "@united",
		"@ends", "@united", "@elements", "@shortest", "@distinct",
	},

	// Parts that many spellings share.
	"hop":     {"(a@labels/a)@edge/e(b@labels/b)"},
	"fewHops": {"(a@few/a)@edge/e(b@labels/b)"},
	"out":     {"(a)@link/g(d@labels/d)"},
	"where":   {"", "", " WHERE @filter/#"},
	"filter":  {"@test/#", "@test/#", "@test/#", "@named/#", "@condition/#", "@divides/#"},
	"divides": {"12 / #.i > 3", "#.i <> 0 AND 12 / #.i > 3", "(#.i = 0 OR 12 / #.i > 3)"},
	"value":   {"#.i", "#.id", "#.«s¦n¦m¦l¦t¦f»", "#", "«#.i¦[#.i]¦{i: #.i}¦12 / #.i»"},
	"scalar":  {"#.i", "#.id", "#.s"},
	"compare": {"=", "<", "<=", ">", ">=", "<>"},
	"order":   {"<", "<=", ">", ">="},
	"not":     {"", "", "NOT "},
	"pairs":   {"a.id, b.id", "count(*)", "DISTINCT @value/a", "a.id, count(*)", "count(DISTINCT b), min(a.id)", "a.id, b.id ORDER BY a.id«¦ DESC», b.id LIMIT 3"},

	// unwind-subqueries
	"unwound": {
		"MATCH (a@labels/a) UNWIND @subList AS y «¦¦WITH * WHERE y IS NOT NULL »RETURN «a.id, y¦count(*), count(y)¦DISTINCT y»",
		"MATCH @hop WITH «¦a, ¦a, e, ¦a.n AS k, »collect(«¦DISTINCT »@value/b) AS ys UNWIND ys AS y RETURN «y¦count(*)¦y, count(*)¦y, size(ys)»",
		"MATCH (a@labels/a) OPTIONAL MATCH @out WITH a, collect(«¦DISTINCT »d) AS ds UNWIND ds AS d «¦MATCH (d)--(c) ¦WITH * WHERE @filter/d »RETURN a.id, d.id",
		"MATCH @hop WITH b ORDER BY b.id«¦ DESC» WITH collect(«¦DISTINCT »@scalar/b) AS ys UNWIND ys AS y «RETURN collect(y)¦WITH y LIMIT 3 RETURN y»",
	},
	"subList": {
		"[@out@where/d | @value/d]", "COLLECT { MATCH @out@where/d RETURN «¦¦DISTINCT »@value/d }",
		"COLLECT { «OPTIONAL ¦»MATCH @out RETURN @value/d }",
	},

	// simplify-lists
	"lists": {
		"MATCH (a@labels/a) WHERE @not@sizeTest RETURN a.id",
		"MATCH (a@labels/a) «¦OPTIONAL MATCH (a)@link/e(b) WITH b AS a »RETURN a.id, «size(@subList)¦@sizeTest¦@sortedList@cut¦head(@sortedList)»",
		"MATCH (a@labels/a) WITH a, @subList AS ys «¦WHERE size(ys) @compare @int »RETURN a.id, «size(ys)¦isEmpty(ys)¦size(ys) + size(ys[0..1])»",
		"MATCH (a@labels/a) «¦OPTIONAL »MATCH @out WITH «¦a.i AS k, ¦a, »collect(«¦DISTINCT »@value/d) AS ys «¦WHERE size(ys) @compare @int »RETURN «size(ys)¦isEmpty(ys)¦size(ys[..2])»",
		"MATCH (a@labels/a) «¦OPTIONAL »MATCH @out WITH a, d ORDER BY d.id«¦ DESC» WITH «¦¦a, »collect(«¦DISTINCT »«d¦d.i¦d.s¦{i: d.i}¦[d.id]») AS ys RETURN «ys@cut¦head(ys)¦ys@cut AS other, ys@cut¦ys@cut, size(ys)»",
		"MATCH (a@labels/a) RETURN a.id, size([y IN «a.l¦@items¦range(0, a.i)» «¦WHERE y > 0 »| «y¦[y]¦12 / a.i»])",
		"@paths RETURN «size(nodes(p))¦size(relationships(p))¦head(nodes(p)).id¦last(nodes(p)).id¦nodes(p)[«0¦-1¦1»].id», «count(*)¦b.id»",
	},
	"sizeTest":   {"isEmpty(@subList)", "«size(@subList)¦COUNT { @out@where/d }» @compare «0¦1¦@int»", "«0¦1» @compare size(@subList)", "size([y IN «a.l¦[a.i, a.n]¦range(0, a.i)¦@items» WHERE y «> 1¦= a.i»«¦ | y»]) @compare «0¦1»"},
	"sortedList": {"COLLECT { MATCH @out RETURN @scalar/d AS y ORDER BY y«¦ DESC»«¦¦ LIMIT 2¦ SKIP 1» }"},
	"cut":        {"[0]", "[«1¦-1¦@int»]", "[..«1¦2¦0¦-1»]", "[«0¦1¦-2¦@int»..«2¦3¦@int»]"},

	// specialize and normalize-conditions
	"conditions": {
		"MATCH (a) WHERE @normal/a RETURN «a.id¦count(*)»",
		"MATCH (a)«-[e]->¦-[e]-¦@edge/e»(b) WHERE «@normal/a¦@normal/e¦@normal/e «AND¦OR» @normal/b» RETURN @pairs",
		"MATCH (a@labels/a) OPTIONAL MATCH (a)@edge/e(b) «¦WITH * »WHERE «@normal/b¦@normal/e» RETURN @pairs",
		"WITH @optional/a AS k MATCH @hop WHERE «k IS NULL OR a.i = k¦a.i = coalesce(k, a.i)¦k IS NOT NULL AND b.i >= k» RETURN @pairs",
		"MATCH (a@labels/a) OPTIONAL CALL (a) { MATCH @out RETURN «1¦@optional/a» AS k } WITH * WHERE k IS NULL OR a.i = k RETURN a.id, k",
		"MATCH @hop WITH «a¦e¦CASE WHEN a.i > 1 THEN a ELSE e END» AS x WHERE «@name/a IN labels(x)¦@name/e IN labels(x)¦x:A OR x:R¦NOT x:A» RETURN x.id",
	},
	"normal": {
		"@plain/#", "@plain/#", "@plain/#", "@not(@plain/# «OR¦OR¦AND» @plain/#)", "NOT (@plain/#)", "(@plain/#) «= true¦= false¦IS NULL¦<> true»",
		"coalesce(@plain/#, «false¦false¦true»)", "CASE WHEN @plain/# THEN true «ELSE false ¦¦ELSE true »END",
		"((@named/# AND @filter/#) OR (@named/# AND @filter/#))", "((#.i > 0 AND @filter/#) OR (#.i > 0«¦ AND @filter/#»)«¦ OR null»)",
	},
	"plain": {"@named/#", "@named/#", "@byId/#", "@listed/#", "@listed/#", "@decided/#", "@decided/#"},
	"named": {
		"@name/# IN labels(#)", "(#:«A¦B¦R¦!A» «OR¦OR¦AND» «¦NOT »#:«B¦C¦S¦Z»)", "labels(#)«[0]¦[-1]¦[1]» «= @name/#¦IN @names/#»", "labels(#) = @names/#",
		"«any¦any¦none¦all»(y IN labels(#) WHERE «y IN @names/#¦y = @name/#¦y <> @name/#¦NOT y IN @names/#»)",
		"«any¦none¦all»(y IN @names/# WHERE @not(y IN labels(#)))", "@typed/#", "@typed/#", "@typed/#",
	},
	"typeTest": {"type(#) «=¦=¦<>» @name/#", "@not(type(#) IN @names/#)", "@name/# = type(#)", "«any¦none»(y IN @names/# WHERE type(#) = y)"},
	"idTest":   {"elementId(#) «=¦=¦<>» @elementId/#", "@not(elementId(#) IN @elementIds/#)", "any(y IN @elementIds/# WHERE y = elementId(#))"},
	"listed": {
		"(#.i = @i/# OR «#.i = @i/#¦@i/# = #.i¦#.i IN @items¦#.i IN [1, null]»«¦ OR @filter/#¦ OR @filter/# OR #.i = @i/#»)", "(#.m = @m/# OR #.m = @m/#)",
		"@not(«@i/#¦@optional/#» IN [#.i, #.«n¦m¦id»])", "«any¦any¦none¦all»(y IN @records WHERE y.i «=¦=¦<>» #.i«¦ AND #.s = y.s¦ AND y.s > #.s»)",
		"(#.«i > @cursor OR (#.i = @cursor¦m < @cursor OR (#.m = @cursor¦i >= @cursor OR (#.i < @cursor» AND #.id > @int))",
		"«any¦any¦none¦single»(y IN «@items¦@items¦#.l¦[]» WHERE «y = #.i¦#.m = y¦y = @int¦y = 2 / #.i»)", "all(y IN «@items¦#.l» WHERE y <> #.«i¦n¦m»)",
	},
	"decided": {
		"(@optional/# IS «¦NOT »NULL «OR¦OR¦AND» @filter/#)", "(@filter/# «OR¦AND» @flag)", "(@flag «OR¦AND» «@filter/#¦#.b»)", "#.i = coalesce(@optional/#, «#.i¦@optional/#, 1»)",
		"CASE WHEN @flag THEN @filter/# «¦WHEN #.b THEN true ¦WHEN @flag THEN false »«¦ELSE @filter/# »END", "(size(@items) = 0 OR #.i IN @items)",
		"(«#.i > 1¦#.i >= 0¦@flag» OR 2 / @int = 1)",
	},

	// edge-ends and filter-branches
	"ends": {
		"MATCH @hop «WHERE @end.i @compare @int ¦WHERE @end = a ¦WITH e ¦WITH DISTINCT e ¦WITH e ORDER BY e.id LIMIT 3 ¦»RETURN @end.id, «count(*)¦@end AS other»",
		"MATCH (a@labels/a) OPTIONAL MATCH (a)@edge/e(b) «WHERE @end.i > 0 ¦MATCH (u)-[e]->(v) ¦OPTIONAL MATCH (u:A)<-[e]-(v) ¦»RETURN a.id, «@end.id¦COUNT { (z)-->() WHERE z = @end }»",
	},
	"end": {"startNode(e)", "endNode(e)"},
	"united": {
		"CALL () { MATCH (a@labels/a) RETURN a AS x, a.«i¦n» AS y UNION «ALL ¦ALL ¦»MATCH @hop RETURN «b¦b¦null» AS x, «b.m¦1¦e.i» AS y«¦ ORDER BY e.id, a.id LIMIT 2» } WITH * WHERE @onColumns RETURN x.id, y",
		"MATCH (a@labels/a) «¦¦OPTIONAL »CALL (a) { MATCH @out RETURN d AS x, d.i AS y UNION ALL «RETURN a AS x, a.n AS y¦MATCH (a)--(b) RETURN a AS x, count(*) AS y» } WITH * WHERE @onColumns«¦ AND y <> a.i» RETURN a.id, x.id, y",
	},
	"onColumns": {"@test/x", "y @compare @int", "«y IS NULL¦x IS NULL¦x:A¦y = x.i¦y IN @items»"},

	// drop-optionals
	"optionals": {
		"MATCH @hop OPTIONAL MATCH @out@where/d «¦OPTIONAL MATCH (b)@link/f(c) »RETURN «DISTINCT a.id¦count(DISTINCT b)¦a.id, max(b.i)¦count(b)¦DISTINCT d IS NULL»",
		"MATCH (a@labels/a) OPTIONAL MATCH @out@where/d «¦¦WITH * WHERE @filter/a ¦OPTIONAL MATCH (d)--(c) »RETURN @ofMatched«¦, @ofMatched AS other»",
		"MATCH (a@labels/a) WHERE @not EXISTS { MATCH @out OPTIONAL MATCH (d)--(c)@where/c } RETURN a.id",
	},
	"ofMatched": {"count(d)", "«sum¦min¦max»(d.i)", "count(DISTINCT d.s)", "«count(*)¦sum(coalesce(d.i, 1))¦sum(d.i + a.i)¦count([d])¦count(d IS NULL)»"},

	// test-optionals
	"flags": {
		"MATCH (a@labels/a) OPTIONAL MATCH @out@where/d WITH «a¦a¦a.i AS k», count(«¦DISTINCT »d) AS n«¦¦, max(a.id) AS m¦, count(*) AS m» «RETURN n @compare 0¦RETURN 0 @compare n¦WHERE n @compare 0 RETURN count(*)¦WHERE n > 0 RETURN n»",
		"MATCH @fewHops OPTIONAL MATCH «p = (a)@hops/e(d)¦p = @out» RETURN «¦a.id, ¦b.i, »count(«p¦p¦d¦d.i») @compare «0¦0¦0¦1»",
	},

	// correlate-aggregate
	"details": {
		"@owners @detail WITH «a¦a¦a, a.i AS k¦a, 12 / a.id AS k», @ofDetail/d AS n«¦, @ofDetail/d AS m» «¦¦WHERE n @compare @int »RETURN a.id, n«¦ ORDER BY a.id«¦ DESC» LIMIT 3»",
		"@owners @detail @nextDetail RETURN @ownerKeys@ofDetail/d AS n, @ofDetail/c AS m«¦¦, count(DISTINCT a)¦, count(*)»",
		"@owners @detail @nextDetail RETURN @ownerKeys@countOf/d AS n, @countOf/c AS m«¦, count(DISTINCT a)¦, max(a.i)»",
		"@owners @detail RETURN collect(«¦DISTINCT »«@value/d¦d {.id}¦d {.i}¦CASE WHEN @test/d THEN d.id END¦[d.id, a.id]¦a.i») AS bag, «a¦a.id¦a.id¦a.i»«¦, @ofDetail/d»",
		"@owners @detail WITH a, @ofDetail/d AS n OPTIONAL MATCH (a)@link/e(c) WITH a, n, «c¦c¦c.i AS c» RETURN a.id, n, count(«¦DISTINCT »c)",
		"MATCH (a@labels/a) @detail WITH a, collect(«¦DISTINCT »d.i) AS ys WHERE @sought«¦ AND @sought» RETURN a.id«¦, size(ys)»",
	},
	"owners": {
		"MATCH (a@labels/a)", "MATCH (a@labels/a)", "MATCH (a@labels/a)@where/a", "MATCH @hop", "MATCH @hop WITH «DISTINCT a¦a, count(*) AS j¦a»",
		"«MATCH (a@labels/a) WITH a ORDER BY a.id LIMIT 4¦UNWIND [1, 1] AS j MATCH (a@labels/a)¦MATCH (z@few/b) OPTIONAL MATCH (z)--(a)¦MATCH (a@few/a)@hops/e(b)»",
	},
	"detail":     {"OPTIONAL MATCH (a)@edge/g(d@labels/d)", "OPTIONAL MATCH (a)@edge/g(d@labels/d)@where/d", "OPTIONAL MATCH (a)«-[g]-¦-[g:R]->¦<-[g:S]-¦-[g:T]->¦-[g]->()-->»(d)"},
	"nextDetail": {"OPTIONAL MATCH («a¦a¦d»)«@link/e¦-[:S]->¦<-[:T]-¦-[:R]-»(c)«¦¦@where/c¦ WHERE d IS NULL OR c <> d»"},
	"ownerKeys2": {"a, ", "a.id, ", "a.id, ", "a.«i¦s», ", "a.id, «b.id¦e¦d.i», "},
	"ownerKeys":  {"a, ", "a.id, ", "a.id, ", "a.«i¦s¦m¦n», ", "[a.id, a.i], ", "«¦a.id, d.i, »"},
	"ofDetail": {
		"@total/#", "@total/#", "@countOf/#", "count(«#¦*¦#.i¦a¦g»)", "sum(CASE WHEN «@test/#¦# IS NULL¦#.i > a.i» THEN 1 ELSE «0¦0¦2» END)",
		"count(CASE WHEN «@test/#¦@named/#¦@divides/#¦# IS NULL» THEN «1¦#¦#.i» END)",
	},
	"countOf": {"count(DISTINCT #)", "count(DISTINCT #)", "count(DISTINCT «g¦#.id¦#.i¦# {.id}¦[#.id]¦CASE WHEN @test/# THEN # END¦coalesce(#, a)»)"},

	"stems": {
		"MATCH @stem RETURN @ownerKeys2@countOf/d AS n«¦, count(DISTINCT b)¦, count(*)¦, sum(DISTINCT b.i)¦, max(b.i)»",
		"MATCH @stem «¦¦@nextDetail »WITH «a¦a¦a, e¦a, b¦a, d¦b, d», @ofDetail/d AS n WITH * RETURN n ORDER BY n «¦LIMIT 3»",
		"MATCH @stem «¦¦@nextDetail »WITH «DISTINCT a, 1 AS n¦a, @ofDetail/d AS n¦a, count(*) AS n» RETURN a.id AS k, n ORDER BY k«¦ DESC» LIMIT «1¦3»",
		"MATCH @stem WITH a, collect(«¦DISTINCT »d.i) AS ys WHERE @sought«¦ AND @sought» RETURN a.id«¦, size(ys)»",
	},
	"stem": {
		"@hop«, ¦ MATCH ¦ MATCH »(a)@edge/g(d@labels/d)«¦¦@where/d¦@where/b¦ WHERE d.i @compare «a.i¦b.i»¦ WHERE d.i IN @items»",
		"(b)«-[e:R]-¦-[e:S]->¦<-[e:T]-»(a@labels/a)«-[g:R]->¦<-[g:S]-¦-[g:T]-¦-[g]->()-->»(d)«¦¦, (b)-[:R]-(d)¦, (z {id: 1})»",
	},

	// early-limit and late-projection
	"pages": {
		"MATCH (a@labels/a)@where/a @extra «¦@extra2 »RETURN a.id AS k, y ORDER BY «¦a.i DESC, ¦y, »k«¦ DESC» «¦¦SKIP @int »LIMIT «1¦3¦@int»",
		"MATCH (a@labels/a) @extra WITH a, y ORDER BY a.id«¦ DESC» «RETURN a.id, y LIMIT 3¦RETURN count(y), max(a.i)¦MATCH (a)--(b) RETURN count(*)¦WHERE a.i > 0 RETURN count(*)»",
	},
	"extra": {
		"OPTIONAL MATCH @out@where/d WITH *, d.i AS y", "OPTIONAL MATCH @out WITH *, d.id AS y",
		"«¦¦OPTIONAL »CALL (a) { MATCH @out RETURN «count(*) AS y¦max(d.i) + 1 AS y¦d.i AS y, count(*) AS j¦d.id AS y ORDER BY y LIMIT 1» }",
	},
	"extra2": {"OPTIONAL MATCH (a)@link/e(b)", "«MATCH (a)@link/e(b)¦WITH * WHERE y > 0»"},

	// conditions that pass an aggregation, and those that make its OPTIONAL MATCH a MATCH
	"having": {
		"MATCH @hop WITH «DISTINCT b.«i¦n¦m¦f¦t¦s¦l» AS y, 1 AS n¦b.«i¦n¦m¦f¦t¦s» AS y, count(*) AS n» WHERE @not«y @compare @int¦y = @m/b¦y IN @items¦y IS NULL¦y STARTS WITH 'a'¦y @compare n¦[y] = [1]» RETURN n",
		"@owners @detail WITH «a¦a¦a.i AS k», @ofDetail/d AS n«¦¦, count(*) AS m¦, max(d.i) AS m» WHERE «n @compare @int¦n > 0¦n >= 2¦n IS NOT NULL¦n IS NULL OR n > 1» RETURN n",
		"«MATCH @hop@where/b¦@paths» RETURN count(«*¦*¦b¦b.i¦DISTINCT b») @compare «0¦0¦0¦1»",
	},

	// specialize, for quantifiers over a parameter
	"eachItem": {
		"MATCH (a@labels/a) WHERE @not«all¦all¦any¦none»(y IN «@items¦@items¦[@i/d]¦[@i/d, @i/b]» WHERE «EXISTS { @out WHERE d.i «=¦=¦>» y }¦y IN [@out | d.i]¦EXISTS { (a)--({i: y}) }») RETURN a.id",
		"WITH {i: @i/a«¦, s: @s/a¦, zz: null»} AS k MATCH (a@labels/a) WHERE «all(y IN keys(k) WHERE a[y] = k[y])¦any(y IN ['i', 'n', «'m'¦null»] WHERE a[y] = @i/a)¦a[«'i'¦'zz'¦@s/a»] = @i/a» RETURN a.id",
		"MATCH (a@labels/a) WHERE @not coalesce(a.«i¦n¦m», «0¦1¦null») «@compare @int¦= @optional/a¦IN @items» RETURN a.id",
	},

	// test-subqueries
	"searches": {
		"MATCH (a@labels/a) «¦¦OPTIONAL MATCH (a)@link/e(b) WITH b AS a »WITH a, «[@out@where/d | d.«i¦i¦m»]¦@subList» AS ys WHERE @sought«¦ AND @sought» RETURN a.id«¦, size(ys)»",
		"MATCH (a@labels/a) WHERE «@i/d IN [@out | d.i]¦any(x IN [@out | d] WHERE @filter/x)¦any(y IN [@out | d.i] WHERE y @compare @int)» RETURN «a.id¦count(*)»",
		"MATCH (a@labels/a) WITH a, «COUNT { @out WHERE @filter/d }¦size([@out WHERE @test/d | d])» AS n, EXISTS { @out@where/d } AS y WHERE «n @compare @int¦n > 1¦y¦y AND n > 0¦NOT y» RETURN a.id, n",
	},
	"sought": {"«all¦any»(y IN «@items¦[@i/d]» WHERE y IN ys)", "@i/d IN ys", "@i/d IN ys", "@not@optional/d IN ys", "«any¦any¦none»(y IN ys WHERE y «@compare @int¦IN @items¦IS NULL¦= a.i»)"},

	// top-in-groups
	"tops": {
		"«¦¦¦UNWIND [2, 1] AS j »MATCH @hop WITH a, e, b ORDER BY @topKeys WITH «a, ¦a, ¦a.s AS k, ¦»collect(«¦¦¦DISTINCT »@topValue) AS ys«¦, count(*) AS n» RETURN «ys@cut¦head(ys)¦ys[..2], size(ys)»",
		"MATCH @hop WITH a, e, b ORDER BY @topKeys WITH a, «head(collect(@topValue))¦collect(@topValue)[..2]» AS y«¦, head(collect(e.id)) AS z» «RETURN collect([a.id, y])¦WITH a, y LIMIT 2 RETURN a.id, y¦WHERE y IS NOT NULL RETURN a.id, y»",
	},
	"topKeys":  {"«¦b.«i¦s¦n»«¦ DESC»«¦¦ NULLS FIRST¦ NULLS LAST», »e.id«¦ DESC», a.id"},
	"topValue": {"b", "b.i", "b.s", "{i: b.i, a: a.id}", "b {.id}", "[e.id, b.n]", "[y IN [b.i, a.i] | y]"},

	// prune-paths, path-elements and shortest-only
	"paths": {
		"MATCH p = (a@few/a)@hops/e(b)", "MATCH p = (a@few/a)@hops/e(b@labels/b)", "MATCH (a@few/a) «¦OPTIONAL »MATCH p = (a)@hops/e(b)",
		"MATCH «p = ¦p = TRAIL ¦p = ACYCLIC ¦p = SIMPLE ¦REPEATABLE ELEMENTS p = »(a@few/a)«-[es]->¦-[es]-¦<-[es:R|S]-¦-[es WHERE es.i <> 1]->»{«0¦1¦1¦2»,«2¦3»}(b)",
		"MATCH p = (a@few/a)((u«¦:A¦ WHERE u.i <> 2»)-[es]-«>¦»(v«¦¦:A|B»)«¦¦ WHERE u.id <> v.id»){«0¦1»,«2¦3»}(b)",
		"MATCH p = (a@few/a)«@link/e()@hops/f(b)¦@hops/e(b)@link/f(c)¦@hops/e(b), (a)@link/g(d)¦@hops/e(a), (b {id: 0})¦@hops/e(b)-[*0..1]-(c)»",
	},
	"pruned": {
		"@paths «¦¦¦WITH * »WHERE @onPath«¦¦ AND @onPath¦ AND @filter/b» RETURN «@pairs¦DISTINCT b.id¦p¦b.id, length(p)¦b.id, min(length(p))»",
		"@paths «¦¦¦WITH * »WHERE @onPath RETURN «@pairs¦DISTINCT b.id¦DISTINCT a.id, b.id»",
		"@paths WITH a, b, [z IN «es¦nodes(p)¦relationships(p)» «¦¦WHERE z.b »| z.«i¦id¦m»] AS ys WHERE «all(k IN range(0, size(ys) - 2) WHERE ys[k] @compare ys[k + 1])¦size(ys) < 3¦NOT @int IN ys» RETURN @pairs",
		"MATCH p = (a@few/a)((u)-[es]-«>¦»(v)){«0¦1»,3}(b) WHERE @every(x IN «u¦v¦tail(u)¦v[..-1]» WHERE @step/x) RETURN @pairs",
		"MATCH (a@few/a) WHERE @not EXISTS { @boundPaths WHERE @onPath } RETURN a.id",
		"MATCH p = «ANY SHORTEST¦ALL SHORTEST» (a@few/a)-[es]-{1,3}(b) WHERE length(p) @compare @int RETURN a.id, b.id, length(p)",
	},
	"boundPaths": {"MATCH p = (a)@hops/e(b@labels/b)"},
	"every":      {"all", "all", "all", "none", "none", "NOT any", "«any¦single¦NOT all»"},
	"step":       {"@filter/#", "@test/#", "#.i «<>¦<=¦>=» «@int¦a.i¦b.i¦length(p)¦1 + @optional/#»", "#.id <> @int", "@named/#", "«# IS NOT NULL¦#.b¦#.i IS NULL OR #.i > 0»"},
	"onPath": {
		"@every(r IN «relationships(p)¦relationships(p)¦es¦tail(es)¦relationships(p)[..-1]» WHERE @step/r)",
		"@every(r IN relationships(p) WHERE @step/r)",
		"NOT «a¦b¦null» IN «nodes(p)¦tail(nodes(p))¦nodes(p)[1..-1]»", "NOT «@int¦@optional/a¦a.i» IN [z IN «nodes(p)¦es» | z.«i¦m»]",
		"all(k IN range(0, size([z IN es | z.i]) - 2) WHERE [z IN es | z.i][k] @compare [z IN «es¦es¦relationships(p)» «¦¦WHERE z.b »| z.«i¦i¦n»][k + 1])",
		"@every(r IN «es¦tail(es)¦es[1..]¦es[2..]» WHERE «r.i = head(es).i¦es[0].m = r.m¦type(r) = type(es[0])¦r.i = es[«0¦1¦-1»].i AND r.id > 0¦r.i <> head(es).i¦r.i = head(es).n»)",
		"@every(x IN nodes(p) WHERE «@step/x¦@step/x¦x <> a¦EXISTS { (x)-[:R]->() }»)",
		"@every(x IN «tail(nodes(p))¦nodes(p)«[1..]¦[1..-1]¦[1..-1]¦[..-1]¦[0..length(p)]¦[1..size(nodes(p)) - 1]¦[1..length(p)]¦[2..]»» WHERE «@step/x¦@step/x¦x <> a»)",
		"@every(y IN [z IN «nodes(p)¦relationships(p)¦es» «¦¦WHERE z.b »| «z.i¦z.m¦4 / z.i»] WHERE y «@compare @int¦IS NOT NULL¦IN @items»)",
		"@every(x IN «nodes(p)¦nodes(p)¦tail(nodes(p))» WHERE single(y IN nodes(p) WHERE «y = x¦x = y¦y.i = x.i»))",
		"«length(p)¦size(es)¦size(nodes(p))¦length(p) - 1¦size(tail(nodes(p)))» @compare «@int¦@int¦@optional/a¦1.5¦-1»", "@int @compare length(p)",
		"@every(k IN range(0, size(es) - «2¦2¦1») WHERE «es[k].i @compare es[k + 1].i¦es[k].id < es[k + 1].id¦type(es[k]) <> type(es[k + 1])¦4 / es[k].i > es[k + 1].i»)",
		"@every(k IN range(1, length(p)«¦ - 1») WHERE «nodes(p)[k - 1].id @compare nodes(p)[k].id¦relationships(p)[k - 1].«i¦m» @compare relationships(p)[k].i»)",
	},
	"elements": {
		"@paths«¦¦ WHERE @onPath¦ WHERE @filter/b» UNWIND «nodes(p)¦nodes(p)¦relationships(p)¦relationships(p)¦es¦tail(nodes(p))» AS y RETURN «DISTINCT y.id¦DISTINCT y¦count(DISTINCT y)¦a.id, max(y.id)¦DISTINCT b.id, y.id¦count(y)»",
		"MATCH p = (a@few/a)@hops/e() UNWIND «nodes(p)¦relationships(p)¦nodes(p)[1..]» AS y RETURN «DISTINCT y.id¦a.id, count(DISTINCT y)¦collect(DISTINCT y.id) AS bag»",
	},
	"shortest": {
		"@paths«¦¦ WHERE @onPath¦ WHERE @filter/b» RETURN «¦b.id, ¦a.id, b.id, ¦b.i, »min(«length(p)¦length(p)¦size(es)¦size(nodes(p))»)«¦¦, count(DISTINCT b)¦, count(*)¦, max(length(p))»",
		"@paths«¦¦ WHERE a <> b» RETURN «b.id¦p¦[y IN nodes(p) | y.id]» AS o, length(p) AS n ORDER BY «n¦n¦n, o¦b.id, n¦n DESC» «¦¦SKIP 1 »LIMIT «1¦1¦3¦@int»",
	},

	// split-aggregate, drop-distinct, split-or and exists-to-join
	"branches": {
		"«¦¦UNWIND [1, 1.0, null] AS k »MATCH (a@labels/a) «OPTIONAL ¦»MATCH (a)@link/e(b)@where/b «OPTIONAL ¦»MATCH @out@where/d RETURN «¦a.id, ¦a, ¦a.«n¦m¦i», »@total/b, @total/d«¦, count(*)»",
		"MATCH @hop, @out RETURN collect(«¦DISTINCT »b.i) AS bag, «¦a.id, »@total/d",
		"MATCH (a@labels/a) CALL (a) { MATCH (a)@link/e(b), @out RETURN @total/b AS m, @total/d AS n } «¦WITH * WHERE m <> n »RETURN a.id, m, n",
	},
	"total": {"count(DISTINCT #)", "count(DISTINCT #)", "count(#)", "sum(«¦DISTINCT »#.i)", "«min¦max»(#.«i¦s¦m»)", "«avg(#.i)¦sum(12 / #.i)¦size(collect(#.s))»"},
	"distinct": {
		"MATCH @hop@where/b RETURN «¦a.id, ¦a, ¦b, ¦e, ¦a.i, »count(DISTINCT «e¦e¦e¦a¦b»)",
		"MATCH (a@labels/a)«¦¦, (b {id: 1})¦, (b:A {i: 1})»@where/a RETURN «count(DISTINCT a)¦a.i, count(DISTINCT a)¦collect(DISTINCT a) AS bag»",
		"MATCH «¦REPEATABLE ELEMENTS »@hop@edge/f(c) RETURN «e¦e¦a¦b», count(DISTINCT f)",
		"MATCH (a@labels/a) «¦UNWIND [1, 2] AS k »RETURN a.id, VALUE { MATCH (a)@edge/e(b) RETURN count(DISTINCT «e¦b») }",
	},
	"alternatives": {
		"MATCH @hop WHERE «¦¦@filter/b AND »(@narrow/a OR @narrow/b«¦ OR @equal/e¦ OR a.i = b.i»)«¦¦ AND @filter/a» RETURN @pairs",
		"MATCH (a@few/a) «¦OPTIONAL »MATCH (b@labels/b) WHERE b.i = a.i OR «b.s = a.s¦b.id = 4 / a.i¦EXISTS { (a)@link/e(b) }¦b.id IN a.l» RETURN @pairs",
		"MATCH (a@labels/a) WHERE @narrow/a OR @narrow/a RETURN «a.id¦count(*)»",
	},
	"narrow": {"@equal/#", "@equal/#", "@test/#", "@byId/#", "EXISTS { (#)-[:R|S]-({i: @int}) }", "(@equal/# AND @filter/#)", "#.id = 4 / #.i"},
	"existence": {
		"«¦¦UNWIND [1, 1] AS k »MATCH «@hop¦@hop¦(a)--(b)¦(a@few/a)@hops/e(b)» WHERE «¦¦@filter/a AND »@exists«¦¦ AND @exists¦ AND @filter/b» RETURN @pairs",
		"MATCH (a@labels/a) OPTIONAL MATCH (a)@link/e(b) WHERE @exists RETURN @pairs",
	},
	"exists": {"(b)@link/f({id: @id/c})", "EXISTS { MATCH (b)@link/f(c) WHERE «@filter/c¦c <> a¦c.i = a.i» }", "EXISTS { @out«¦, (d)--(b)¦-[*0..2]->(b)» }", "(a)--(b)"},

	// list-joins and range-joins
	"joins": {
		"MATCH (a@few/a)«, ¦, ¦ MATCH ¦ OPTIONAL MATCH »(b@labels/b) WHERE @joined«¦¦ AND @joined¦ AND @filter/b» RETURN @pairs",
		"MATCH (a@labels/a), (b@labels/b) WHERE @joined RETURN @pairs",
		"UNWIND [{id: 0, i: 1, l: [1, 1.0, 2]}, {id: 1, l: [null, 0], n: 2.5}, {id: 2, i: 0, l: [], m: 'a'}, {id: 3, i: 3, l: @items}] AS a MATCH (b@labels/b) WHERE @joined RETURN @pairs",
	},
	"joined": {
		"«a.«i¦n¦m¦id» IN b.l¦b.«i¦n¦m¦id» IN a.l»", "«b.«i¦m» IN [a.i, a.«n¦m¦i»]¦a.i IN [b.i, b.id, 4 / b.i]¦any(y IN a.l WHERE y = b.i)»",
		"«a.i @order b.«i¦n¦f¦m»¦b.m @order a.m¦a.t @order b.t¦b.s @order a.s¦a.f @order b.f¦b.l @order a.l»",
		"«b.id @order a.id AND b.id @order a.id + 3¦a.i <= b.n < a.i + 2¦a.i = b.i AND a.id @order b.id¦a.i <> 0 AND b.i @order 4 / a.i»",
	},

	// bound-distances and any-to-join
	"near": {
		"MATCH (a@few/a)«, ¦ MATCH »(b@labels/b) WHERE abs(«a.i - b.i¦b.id - a.id¦a.id - b.i¦a.f - b.f¦b.n - a.i¦b.id - @int¦1.5 - b.id») «<¦<=¦<=¦>» «@int¦@int¦0.5¦-1¦@optional/a» RETURN @pairs",
	},
	"overlap": {
		"MATCH (a@few/a)«, ¦, ¦ MATCH ¦ WITH a LIMIT 99999 MATCH ¦--()-->»(b@labels/b) WHERE «¦¦a.id < b.id AND ¦@filter/a AND »«any¦any¦any¦any¦none»(y IN «a.l WHERE y IN b.l¦b.l WHERE y IN a.l»)«¦¦ AND @filter/b» RETURN @pairs",
	},

	// memoize, run-once, reduce that appends, and membership in a list that repeats
	"repeats": {
		"MATCH @fewHops RETURN b.id, «COUNT { @keyed }¦EXISTS { @keyed }¦VALUE { @keyed RETURN max(c.id) }¦VALUE { @keyed RETURN [a.n, count(*)] LIMIT 1 }»",
		"MATCH @fewHops «¦OPTIONAL »CALL (a) { @keyed RETURN «c.id AS y ORDER BY y LIMIT 2¦count(*) AS y¦DISTINCT @value/c AS y» } RETURN b.id, y",
		"UNWIND [1, 1.0, null, 2, 1, [1], [1.0], 0.0, -0.0, 2] AS k CALL (k) { MATCH (c@few/c) WHERE c.«i¦n¦m» «=¦<>» k RETURN «k¦[k]¦c.id» AS y ORDER BY c.id LIMIT 2 } RETURN y",
		"MATCH (a@few/a)@where/a «RETURN a.id, ¦WITH a WHERE a.i > 0 RETURN »a.«i¦m» «IN COLLECT { MATCH (c@labels/c) RETURN c.«i¦m» }¦< COUNT { (c@labels/c)@where/c }¦IN [y IN range(@int, 4) | 4 / y]»",
		"MATCH (b@labels/b)@where/b WITH collect(b.«i¦m¦n¦t¦l¦id») AS ys MATCH (a@labels/a) «WHERE @not a.«i¦m¦t¦id» IN ys RETURN a.id¦RETURN a.id, a.«i¦m¦n¦t¦l» IN ys»",
		"MATCH (b@labels/b) WITH «¦b.b AS k, »collect(«b¦b¦[b.i, b.n]») AS ys MATCH (a@labels/a) RETURN a.id, «a¦a¦[a.i, 1]» IN ys",
		"UNWIND [@items, range(0, 40) + @items] AS ys MATCH (a@labels/a) RETURN a.id, a.«i¦m¦f» IN ys",
		"MATCH (a@labels/a) WITH a, «[]¦a.l¦[a.i]» AS ys RETURN reduce(t = ys, y IN «a.l¦@items¦range(0, a.i)» | @appended), ys",
		"«¦MATCH (a@few/a) »RETURN reduce(t = [], y IN range(0, 60) + @items + [y IN range(0, 90) | «y % 70¦y / 2.0»] + @items | CASE WHEN «y IN t¦y IN t¦y - 1 IN t[..-1]» THEN t ELSE t + [y] END)",
		"MATCH (a@labels/a) RETURN reduce(t = «''¦a.s», y IN [a.s, 'x', @s/a] | «t + y¦t || y || ','¦y + t¦t + y + t¦CASE WHEN t = '' THEN y ELSE t + ',' + y END»)",
	},
	"keyed": {"MATCH (c@labels/c) WHERE c.«i = a.i¦n = a.n¦m <> a.m¦id < a.i¦i = 4 / a.i¦i IN a.l¦i = a.i AND c <> a»", "MATCH (a)--(c)@where/c"},
	"appended": {
		"t + [y]", "t + y", "t + [y] + [size(t)]", "[y] + t", "CASE WHEN y IN t THEN t ELSE t + [y] END", "t + [t[-1], y]",
		"«t + [size(t + [y])]¦t[..1] + [y] + t[1..2]¦t + reduce(u = t[..2], z IN [1, 2] | u + z)¦head([t + [y], t + [0]])¦tail(t) + [y, y]»",
	},

	// peek-degrees
	"hubs": {"MATCH (a@labels/a {id: @id/a})«@link/e(b)¦--(b)¦--(b)@link/f(c)¦@hops/e(b)» RETURN @pairs"},

	// temporary-indexes, and other writes that the rewrites reach
	"write": {
		"@rows MERGE (x:«A¦B¦Z¦A&B» {@keys})«¦ ON CREATE SET x.b = true¦ ON MATCH SET x.hits = coalesce(x.hits, 0) + 1» RETURN «count(*)¦x.i, x.s»",
		"MATCH (a@few/a) OPTIONAL MATCH @out OPTIONAL MATCH (d)@edge/e(b) DETACH DELETE «d, e¦b, d, a»",
		"@rows MERGE (x:«A¦Z» {i: k}) «ON MATCH SET x.i = k + 1¦ON CREATE SET x.i = k + 1¦ON MATCH SET x:B¦MERGE (y:Z {i: k + 1}) MERGE (x)-[:R]->(y)» RETURN count(*)",
		"@rows CALL (k) { MATCH (x:«A¦B» {@keys}) «SET x.i = k + 1¦REMOVE x:A¦DETACH DELETE x¦REMOVE x.i¦SET x.hits = coalesce(x.hits, 0) + 1» } RETURN count(*)",
		"@rows CALL (k) { OPTIONAL MATCH (x:«A¦Z» {i: k}) WITH k, count(x) AS n INSERT (:«A¦Z» {i: k«¦ + 1», n: n}) RETURN n } RETURN k, n",
		"@rows CALL (k) { MATCH (x:«A¦B» {i: k}) WITH k, count(x) AS n MATCH (y {id: k}) SET y:A, y.i = n RETURN n } RETURN k, n",
		"MATCH (a {id: @id/a}) @rows MERGE (a)-[:«R¦Z»]->(x:«A¦Z» {@keys}) RETURN count(*)",
		"MATCH (a@labels/a) WITH a ORDER BY a.id LIMIT 20 WITH collect(a) AS ys FOREACH (k IN range(0, size(ys) - 2) | FOREACH (u IN [ys[k]] | FOREACH (v IN [ys[k + 1]] | MERGE (u)-[:Z]->(v))))",
		"MATCH p = (a@few/a)@hops/e() «UNWIND nodes(p) AS y DETACH DELETE y¦UNWIND relationships(p) AS y DELETE y¦UNWIND nodes(p) AS y WITH DISTINCT y SET y.hits = 1»",
		"MATCH (a@few/a) OPTIONAL MATCH (a)@edge/e(b)@where/b OPTIONAL MATCH («a¦a¦b»)@edge/g(d) «DETACH DELETE b, d¦DETACH DELETE e, d, a¦DELETE e, g¦DELETE g, e, b»",
		"MATCH (a@few/a) OPTIONAL MATCH (a)@link/e(b) OPTIONAL MATCH @out@where/d DETACH DELETE «b, d¦a, b, d»«¦¦¦ RETURN count(*)»",
		"MATCH (a {id: @id/a}), (b {id: @id/b}) @rows MERGE (a)-[x:«R¦S¦Z» {i: k}]-«>¦»(b)«¦ ON MATCH SET x.i = k + 1» RETURN count(*)",
		"MATCH @hop WHERE «@exists¦@narrow/a OR @narrow/b» «¦OPTIONAL MATCH (a)--(z) »«SET a.hits = coalesce(a.hits, 0) + 1¦DELETE e»",
	},
	"rows": {"UNWIND «[1, 2, 1, 0, 3, 2, 1, 7, 7]¦range(0, 5) + range(0, 5)¦[y IN range(0, 40) | y % 5]¦[1, 1.0, 2, 2.0, 2.5, 1]» AS k"},
	"keys": {"i: k", "i: k, s: «'a'¦@s/a»", "n: k", "m: «k¦[k]», i: 1", "id: k, i: k % 2"},
}
