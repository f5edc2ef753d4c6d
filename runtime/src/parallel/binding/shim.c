/* The C side of the binding: the few MPI and PETSc calls that Poroform makes, compiled against their own
 * headers. Every function returns PETSc's error code, and pf_message() then says what went wrong. */

#include <petscksp.h>
#include <stdint.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Poroform needs a PETSc with real, double-precision scalars (on Debian, libpetsc-real-dev)"
#endif
#if defined(PETSC_USE_64BIT_INDICES)
#error "Poroform needs a PETSc with 32-bit indices (on Debian, libpetsc-real-dev, not libpetsc64-real-dev)"
#endif
_Static_assert(sizeof(PetscInt) == sizeof(int32_t) && sizeof(PetscScalar) == sizeof(double), "PETSc's types");

static char message[1024];

static PetscErrorCode remember(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                               PetscErrorType type, const char *text, void *context) {
  (void)comm, (void)line, (void)file, (void)context;
  if (type == PETSC_ERROR_INITIAL) snprintf(message, sizeof message, "%s: %s", function, text ? text : "failed");
  return code;
}

const char *pf_message(void) { return message; }

static MPI_Comm communicator(int shared) { return shared ? PETSC_COMM_WORLD : PETSC_COMM_SELF; }

/* ---- MPI ---- */

static MPI_Comm world; /* Our own copy, so that our messages never meet PETSc's. */

int pf_start(int *rank, int *size, void (*at_exit)(void)) {
  PETSC_MPI_THREAD_REQUIRED = MPI_THREAD_SERIALIZED;
  /* Its handlers would replace the program's, and removing them afterwards makes SIGPIPE fatal. */
  PetscCall(PetscOptionsSetValue(NULL, "-no_signal_handler", "true"));
  PetscCall(PetscInitializeNoArguments());
  PetscCall(PetscPushErrorHandler(remember, NULL));
  PetscCallMPI(MPI_Comm_dup(PETSC_COMM_WORLD, &world));
  PetscCallMPI(MPI_Comm_rank(world, rank));
  PetscCallMPI(MPI_Comm_size(world, size));
  PetscCheck(!atexit(at_exit), PETSC_COMM_SELF, PETSC_ERR_SYS, "cannot register the exit handler");
  return 0;
}

int pf_finish(void) {
  PetscCallMPI(MPI_Comm_free(&world));
  return PetscFinalize();
}

int pf_abort(void) { return MPI_Abort(PETSC_COMM_WORLD, 1); }

/* One number to and from every rank. With positive `patience`, gives up after so many seconds. */
int pf_headers(const int *outgoing, int *incoming, double patience) {
  MPI_Request request;
  PetscCallMPI(MPI_Ialltoall(outgoing, 1, MPI_INT, incoming, 1, MPI_INT, world, &request));
  const double start = MPI_Wtime();
  for (int done = patience <= 0; !done;) {
    PetscCallMPI(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
    if (!done && MPI_Wtime() - start > patience) return PETSC_ERR_MPI;
  }
  PetscCallMPI(MPI_Wait(&request, MPI_STATUS_IGNORE));
  return 0;
}

int pf_words(const uint64_t *outgoing, const int *counts, const int *starts, uint64_t *incoming,
             const int *incoming_counts, const int *incoming_starts) {
  PetscCallMPI(MPI_Alltoallv(outgoing, counts, starts, MPI_UINT64_T, incoming, incoming_counts, incoming_starts,
                             MPI_UINT64_T, world));
  return 0;
}

/* ---- Matrices ---- */

/* `own` and `other` bound the entries of each local row in this rank's columns and in the others'. */
int pf_mat_new(int shared, const int32_t shape[2], const int32_t blocks[2], const int32_t *own, const int32_t *other,
               Mat *mat) {
  PetscCall(MatCreate(communicator(shared), mat));
  PetscCall(MatSetSizes(*mat, shape[0], shape[1], PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetBlockSizes(*mat, blocks[0], blocks[1]));
  PetscCall(MatSetType(*mat, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*mat, 0, own));
  PetscCall(MatMPIAIJSetPreallocation(*mat, 0, own, 0, other));
  return 0;
}

int pf_mat_add(Mat mat, int32_t row, int32_t count, const int32_t *columns, const double *values) {
  return MatSetValues(mat, 1, &row, count, columns, values, ADD_VALUES);
}

int pf_mat_zero(Mat mat) { return MatZeroEntries(mat); }

int pf_mat_assemble(Mat mat) {
  PetscCall(MatAssemblyBegin(mat, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(mat, MAT_FINAL_ASSEMBLY);
}

/* Attaches the rigid-body modes of the nodes that the columns belong to. */
int pf_mat_set_positions(Mat mat, int32_t count, const double *positions) {
  Vec          vector;
  MatNullSpace modes;
  PetscScalar *entries;
  PetscInt     local;
  PetscCall(MatCreateVecs(mat, &vector, NULL));
  PetscCall(VecGetLocalSize(vector, &local));
  PetscCheck(local == count, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ, "the positions do not fit the matrix");
  PetscCall(VecGetArrayWrite(vector, &entries));
  PetscCall(PetscArraycpy(entries, positions, count));
  PetscCall(VecRestoreArrayWrite(vector, &entries));
  PetscCall(MatNullSpaceCreateRigidBody(vector, &modes));
  PetscCall(MatSetNearNullSpace(mat, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  return VecDestroy(&vector);
}

static const char LINES[] = "poroform_lines", FLAT[] = "poroform_flat";

/* Attaches a number to each local row, which the other rows of its line share, and notes if cells are flat. */
int pf_mat_set_lines(Mat mat, int32_t count, const int32_t *lines, int is_flat) {
  IS       set;
  PetscInt local;
  PetscCall(MatGetLocalSize(mat, &local, NULL));
  PetscCheck(local == count, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ, "the lines do not fit the matrix");
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, lines, PETSC_COPY_VALUES, &set));
  PetscCall(PetscObjectCompose((PetscObject)mat, LINES, (PetscObject)set));
  if (is_flat) PetscCall(PetscObjectCompose((PetscObject)mat, FLAT, (PetscObject)set));
  return ISDestroy(&set);
}

int pf_mat_free(Mat mat) { return MatDestroy(&mat); }

/* ---- The Krylov solver ---- */

typedef void (*Product)(void *context, const double *x, double *y);

typedef struct {
  KSP     ksp;
  Mat     shell, nest;
  Vec     x, b;
  Product product;
  void   *context;
} Solver;

static PetscErrorCode multiply(Mat shell, Vec x, Vec y) {
  Solver            *solver;
  const PetscScalar *in;
  PetscScalar       *out;
  PetscCall(MatShellGetContext(shell, &solver));
  PetscCheck(solver->product, PETSC_COMM_SELF, PETSC_ERR_SUP, "the operator is known only during a solve");
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  solver->product(solver->context, in, out);
  PetscCall(VecRestoreArrayWrite(y, &out));
  return VecRestoreArrayRead(x, &in);
}

/* PᵀAP, with a one on the diagonal of each unknown that constraints have taken away. */
static PetscErrorCode galerkin(PC pc, Mat fine, Mat old, Mat *fresh, void *interpolation) {
  Vec          diagonal;
  PetscScalar *entries;
  PetscInt     count;
  MatNullSpace modes;
  Mat         *coarse = old ? &old : fresh;
  (void)pc;
  PetscCall(MatPtAP(fine, interpolation, old ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX, 1.0, coarse));
  PetscCall(MatCreateVecs(*coarse, &diagonal, NULL));
  PetscCall(MatGetDiagonal(*coarse, diagonal));
  PetscCall(VecGetLocalSize(diagonal, &count));
  PetscCall(VecGetArray(diagonal, &entries));
  for (PetscInt i = 0; i < count; i++) entries[i] = entries[i] == 0;
  PetscCall(VecRestoreArray(diagonal, &entries));
  PetscCall(MatDiagonalSet(*coarse, diagonal, ADD_VALUES));
  PetscCall(VecDestroy(&diagonal));
  PetscCall(MatGetNearNullSpace(interpolation, &modes));
  return MatSetNearNullSpace(*coarse, modes);
}

/* Sets an option unless the user has. */
static PetscErrorCode by_default(const char *prefix, const char *name, const char *value) {
  char      option[512];
  PetscBool given;
  PetscCall(PetscSNPrintf(option, sizeof option, "-%s%s", prefix ? prefix : "", name));
  PetscCall(PetscOptionsHasName(NULL, NULL, option, &given));
  if (!given) PetscCall(PetscOptionsSetValue(NULL, option, value));
  return 0;
}

/* Only GAMG uses rigid-body modes. Its levels fill in on flat cells, where BoomerAMG serves better without them. */
static PetscErrorCode algebraic_multigrid(KSP ksp, const char *prefix, PetscBool uses_modes) {
  PetscCall(KSPSetOptionsPrefix(ksp, prefix));
  PetscCall(by_default(prefix, "ksp_type", "preonly"));
#if defined(PETSC_HAVE_HYPRE)
  if (!uses_modes) {
    PetscCall(by_default(prefix, "pc_type", "hypre"));
    PetscCall(by_default(prefix, "pc_hypre_boomeramg_strong_threshold", "0.5"));
    PetscCall(by_default(prefix, "pc_hypre_boomeramg_coarsen_type", "HMIS"));
    PetscCall(by_default(prefix, "pc_hypre_boomeramg_interp_type", "ext+i"));
    PetscCall(by_default(prefix, "pc_hypre_boomeramg_P_max", "4"));
  }
#endif
  (void)uses_modes;
  PetscCall(by_default(prefix, "pc_type", "gamg"));
  PetscCall(by_default(prefix, "pc_gamg_threshold", "0.01"));
  PetscCall(by_default(prefix, "pc_gamg_coarse_eq_limit", "2000"));
  PetscCall(by_default(prefix, "mg_coarse_sub_pc_factor_mat_ordering_type", "nd"));
  return KSPSetFromOptions(ksp);
}

static PetscErrorCode append(PC composite, PCType type, PC *added) {
  PetscInt count;
  PetscCall(PCCompositeAddPCType(composite, type));
  PetscCall(PCCompositeGetNumberPC(composite, &count));
  return PCCompositeGetPC(composite, count - 1, added);
}

/* The entries of a rank's own rows and columns that join two rows of one line. */
static PetscErrorCode within_lines(Mat whole, Mat *kept) {
  IS                 set;
  Mat                own;
  const PetscInt    *lines, *columns;
  const PetscScalar *values;
  PetscInt           size, length, *room;
  PetscCall(PetscObjectQuery((PetscObject)whole, LINES, (PetscObject *)&set));
  PetscCall(ISGetIndices(set, &lines));
  PetscCall(MatGetDiagonalBlock(whole, &own));
  PetscCall(MatGetSize(own, &size, NULL));
  PetscCall(PetscCalloc1(size, &room));
  for (PetscInt row = 0; row < size; row++) {
    PetscCall(MatGetRow(own, row, &length, &columns, NULL));
    for (PetscInt i = 0; i < length; i++) room[row] += lines[columns[i]] == lines[row];
    PetscCall(MatRestoreRow(own, row, &length, &columns, NULL));
  }
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)whole), size, size, PETSC_DETERMINE, PETSC_DETERMINE, 0, room, 0, NULL, kept));
  PetscCall(PetscFree(room));

  PetscInt first;
  PetscCall(MatGetOwnershipRange(*kept, &first, NULL));
  for (PetscInt row = 0; row < size; row++) {
    PetscCall(MatGetRow(own, row, &length, &columns, &values));
    for (PetscInt i = 0; i < length; i++) {
      if (lines[columns[i]] == lines[row]) PetscCall(MatSetValue(*kept, first + row, first + columns[i], values[i], INSERT_VALUES));
    }
    PetscCall(MatRestoreRow(own, row, &length, &columns, &values));
  }
  PetscCall(ISRestoreIndices(set, &lines));
  return pf_mat_assemble(*kept);
}

/* The line smoother is a Krylov solver in a shell. Both stages of a cycle share it, and the first sets it up. */
static PetscErrorCode line_smoother_set_up(PC shell) {
  KSP smoother;
  Mat whole, lines;
  PetscCall(PCShellGetContext(shell, &smoother));
  PetscCall(PCGetOperators(shell, NULL, &whole));
  PetscCall(within_lines(whole, &lines));
  PetscCall(KSPSetOperators(smoother, whole, lines));
  return MatDestroy(&lines);
}

static PetscErrorCode line_smoother_apply(PC shell, Vec residual, Vec correction) {
  KSP smoother;
  PetscCall(PCShellGetContext(shell, &smoother));
  return KSPSolve(smoother, residual, correction);
}

static PetscErrorCode line_smoother_destroy(PC shell) {
  KSP smoother;
  PetscCall(PCShellGetContext(shell, &smoother));
  return KSPDestroy(&smoother);
}

/* A Chebyshev polynomial with exact solves along lines, which flat cells do not slow. */
static PetscErrorCode line_smoother(KSP field, KSP *smoother) {
  const char *prefix;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)field), smoother));
  PetscCall(KSPGetOptionsPrefix(field, &prefix));
  PetscCall(KSPSetOptionsPrefix(*smoother, prefix));
  PetscCall(KSPAppendOptionsPrefix(*smoother, "lines_"));
  PetscCall(KSPGetOptionsPrefix(*smoother, &prefix));
  PetscCall(by_default(prefix, "ksp_type", "chebyshev"));
  PetscCall(by_default(prefix, "ksp_chebyshev_esteig", "0,0.1,0,1.1"));
  PetscCall(by_default(prefix, "ksp_max_it", "2"));
  PetscCall(by_default(prefix, "ksp_norm_type", "none"));
  PetscCall(by_default(prefix, "ksp_convergence_test", "skip"));
  PetscCall(by_default(prefix, "pc_type", "bjacobi"));
  PetscCall(by_default(prefix, "sub_pc_type", "lu"));
  PetscCall(by_default(prefix, "sub_pc_factor_mat_ordering_type", "qmd"));
  return KSPSetFromOptions(*smoother);
}

/* Adds a stage of the line smoother if there is one, and else a sweep of Gauss-Seidel. */
static PetscErrorCode append_smoothing(PC composite, KSP by_lines, PetscBool is_first) {
  PC stage;
  PetscCall(append(composite, by_lines ? PCSHELL : PCSOR, &stage));
  if (!by_lines) return PCSORSetSymmetric(stage, is_first ? SOR_LOCAL_FORWARD_SWEEP : SOR_LOCAL_BACKWARD_SWEEP);
  PetscCall(PCShellSetName(stage, "Chebyshev by lines"));
  PetscCall(PCShellSetContext(stage, by_lines));
  if (is_first) PetscCall(PCShellSetSetUp(stage, line_smoother_set_up));
  if (is_first) PetscCall(PCShellSetDestroy(stage, line_smoother_destroy));
  return PCShellSetApply(stage, line_smoother_apply);
}

/* Smoothing, algebraic multigrid in each subspace in turn, and smoothing again. */
static PetscErrorCode subspace_corrections(KSP ksp, Mat block, int count, const Mat *interpolations,
                                           const char *const *names) {
  PC          pc, stage;
  KSP         by_lines = NULL;
  PetscObject lines, flat;
  const char *prefix;
  PetscCall(PetscObjectQuery((PetscObject)block, LINES, &lines));
  PetscCall(PetscObjectQuery((PetscObject)block, FLAT, &flat));
  if (lines) PetscCall(line_smoother(ksp, &by_lines));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PCSetType(pc, PCCOMPOSITE));
  PetscCall(PCCompositeSetType(pc, PC_COMPOSITE_MULTIPLICATIVE));
  PetscCall(append_smoothing(pc, by_lines, PETSC_TRUE));
  for (int i = 0; i < count; i++) {
    KSP          coarse;
    MatNullSpace modes;
    char         coarse_prefix[256];
    PetscCall(append(pc, PCGALERKIN, &stage));
    PetscCall(PCGalerkinSetInterpolation(stage, interpolations[i]));
    PetscCall(PCGalerkinSetComputeSubmatrix(stage, galerkin, interpolations[i]));
    PetscCall(PCGalerkinGetKSP(stage, &coarse));
    PetscCall(MatGetNearNullSpace(interpolations[i], &modes));
    PetscCall(PetscSNPrintf(coarse_prefix, sizeof coarse_prefix, "%s%s_", prefix ? prefix : "", names[i]));
    PetscCall(algebraic_multigrid(coarse, coarse_prefix, modes && !flat));
  }
  return append_smoothing(pc, by_lines, PETSC_FALSE);
}

/* A field with no subspaces, such as a mixed one, is factorised. */
static PetscErrorCode field_defaults(KSP ksp, Mat block, int count, const Mat *interpolations, const char *const *names) {
  const char *prefix;
  PetscBool   given;
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_type", &given));
  if (!given && count > 0) PetscCall(subspace_corrections(ksp, block, count, interpolations, names));
  if (!given && count == 0) {
#if defined(PETSC_HAVE_MUMPS)
    PC pc;
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCLU));
    PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
#else
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP,
            "a mixed field is factorised by MUMPS, which this PETSc lacks; configure it with --download-mumps "
            "--download-scalapack, or choose a -pc_type in PETSC_OPTIONS");
#endif
  }
  return KSPSetFromOptions(ksp);
}

/* Gives the preconditioner its matrix: the blocks themselves for a field split, and else one copy of all. */
int pf_solver_refresh(Solver *solver) {
  PC        pc;
  PetscInt  fields;
  PetscBool is_split, is_set;
  Mat       whole;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &is_split));
  PetscCall(MatNestGetSize(solver->nest, &fields, NULL));
  PetscCall(KSPGetOperatorsSet(solver->ksp, NULL, &is_set));
  if (fields == 1 || is_split) {
    /* The blocks' own solvers notice new values. */
    if (is_set) return 0;
    whole = solver->nest;
    if (fields == 1) PetscCall(MatNestGetSubMat(solver->nest, 0, 0, &whole));
    return KSPSetOperators(solver->ksp, solver->shell, whole);
  }
  PetscCall(MatConvert(solver->nest, MATAIJ, MAT_INITIAL_MATRIX, &whole));
  PetscCall(KSPSetOperators(solver->ksp, solver->shell, whole));
  return MatDestroy(&whole);
}

/* `blocks` is square, with null where fields are not coupled. Field i has `counts[i]` of the interpolations. */
int pf_solver_new(int shared, const char *prefix, int fields, const char *const *field_names, const Mat *blocks,
                  const int *counts, const Mat *interpolations, const char *const *names, Solver **made) {
  Solver   *solver;
  PC        pc;
  PetscInt  size;
  PetscBool given, is_split;
  PetscCall(PetscNew(made));
  solver = *made;
  PetscCall(MatCreateNest(communicator(shared), fields, NULL, fields, NULL, blocks, &solver->nest));
  PetscCall(MatGetLocalSize(solver->nest, &size, NULL));
  PetscCall(MatCreateShell(communicator(shared), size, size, PETSC_DETERMINE, PETSC_DETERMINE, solver, &solver->shell));
  PetscCall(MatShellSetOperation(solver->shell, MATOP_MULT, (void (*)(void))multiply));
  PetscCall(MatCreateVecs(solver->shell, &solver->x, &solver->b));
  PetscCall(KSPCreate(communicator(shared), &solver->ksp));
  PetscCall(KSPSetOptionsPrefix(solver->ksp, prefix));
  PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(solver->ksp, 100));
  PetscCall(KSPGMRESSetCGSRefinementType(solver->ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
  PetscCall(KSPSetTolerances(solver->ksp, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, 1000));
  if (fields == 1) {
    PetscCall(field_defaults(solver->ksp, blocks[0], counts[0], interpolations, names));
    return pf_solver_refresh(solver);
  }
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_type", &given));
  if (!given) PetscCall(PCSetType(pc, PCFIELDSPLIT));
  if (!given && fields == 2) {
    /* Solves the second field with its own diagonal block, and then the first. */
    PetscCall(PCFieldSplitSetType(pc, PC_COMPOSITE_SCHUR));
    PetscCall(PCFieldSplitSetSchurFactType(pc, PC_FIELDSPLIT_SCHUR_FACT_UPPER));
    PetscCall(PCFieldSplitSetSchurPre(pc, PC_FIELDSPLIT_SCHUR_PRE_A11, NULL));
  }
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscCall(pf_solver_refresh(solver));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &is_split));
  if (!is_split) return 0;

  IS      *ranges;
  KSP     *splits;
  PetscInt count;
  PetscCall(PetscMalloc1(fields, &ranges));
  PetscCall(MatNestGetISs(solver->nest, ranges, NULL));
  for (int i = 0; i < fields; i++) PetscCall(PCFieldSplitSetIS(pc, field_names[i], ranges[i]));
  PetscCall(PetscFree(ranges));
  PetscCall(PCSetUp(pc));
  PetscCall(PCFieldSplitGetSubKSP(pc, &count, &splits));
  for (int i = 0, first = 0; i < fields && i < count; first += counts[i++]) {
    PetscCall(KSPSetType(splits[i], KSPPREONLY));
    PetscCall(field_defaults(splits[i], blocks[i * fields + i], counts[i], interpolations + first, names + first));
  }
  return PetscFree(splits);
}

/* Replaces `vector` by the preconditioner's correction, or with a positive `tolerance` by the Krylov method's.
 * `verdict` is 1 if the preconditioned residual is then within the tolerance, -1 on failure, and else 0. */
int pf_solver_apply(Solver *solver, double *vector, Product product, void *context, double tolerance, int *iterations,
                    int *verdict, const char **reason) {
  const PetscScalar *entries;
  PetscScalar       *rhs;
  PetscInt           size;
  solver->product = product, solver->context = context;
  PetscCall(VecGetLocalSize(solver->b, &size));
  PetscCall(VecGetArrayWrite(solver->b, &rhs));
  PetscCall(PetscArraycpy(rhs, vector, size));
  PetscCall(VecRestoreArrayWrite(solver->b, &rhs));
  PetscCall(KSPSetUp(solver->ksp));
  if (tolerance > 0) {
    KSPNormType        norm;
    KSPConvergedReason outcome;
    PetscReal          reached;
    PetscCall(KSPGetNormType(solver->ksp, &norm));
    const int comparable = norm == KSP_NORM_PRECONDITIONED;
    PetscCall(KSPSetTolerances(solver->ksp, PETSC_DEFAULT, comparable ? tolerance : 0, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSolve(solver->ksp, solver->b, solver->x));
    PetscCall(KSPGetIterationNumber(solver->ksp, iterations));
    PetscCall(KSPGetResidualNorm(solver->ksp, &reached));
    PetscCall(KSPGetConvergedReason(solver->ksp, &outcome));
    *verdict = outcome < 0 ? -1 : comparable && reached <= tolerance;
    *reason  = KSPConvergedReasons[outcome];
  } else {
    PC pc;
    PetscCall(KSPGetPC(solver->ksp, &pc));
    PetscCall(PCApply(pc, solver->b, solver->x));
  }
  solver->product = NULL;
  PetscCall(VecGetArrayRead(solver->x, &entries));
  PetscCall(PetscArraycpy(vector, entries, size));
  return VecRestoreArrayRead(solver->x, &entries);
}

int pf_solver_free(Solver *solver) {
  PetscCall(KSPDestroy(&solver->ksp));
  PetscCall(MatDestroy(&solver->shell));
  PetscCall(MatDestroy(&solver->nest));
  PetscCall(VecDestroy(&solver->x));
  PetscCall(VecDestroy(&solver->b));
  return PetscFree(solver);
}
