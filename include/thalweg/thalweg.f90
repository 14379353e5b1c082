! The C interface of thalweg.h, for Fortran 2003. Compile this file with the program, since module files differ
! between compilers. A failed call returns thalweg_error, and thalweg_message says why.
module thalweg
  use, intrinsic :: iso_c_binding
  implicit none
  private :: set_option_c, message_c, strlen

  integer(c_int), parameter :: thalweg_error = -1, thalweg_optimal = 0, thalweg_acceptable = 1, &
    thalweg_infeasible = 2, thalweg_unbounded = 3, thalweg_singular = 4, thalweg_iteration_limit = 5, &
    thalweg_time_limit = 6, thalweg_interrupted = 7, thalweg_evaluation_error = 8, thalweg_stalled = 9
  integer(c_int), parameter :: thalweg_memory_host = 0, thalweg_memory_cuda = 1

  ! The first two return 0 where they are undefined, and the last to stop the solve.
  abstract interface
    integer(c_int) function thalweg_function(x, values, user_data) bind(c)
      import
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(inout) :: values(*)
      type(c_ptr), value :: user_data
    end function

    integer(c_int) function thalweg_hessian_function(x, objective_weight, y, values, user_data) bind(c)
      import
      real(c_double), intent(in) :: x(*), y(*)
      real(c_double), value :: objective_weight
      real(c_double), intent(inout) :: values(*)
      type(c_ptr), value :: user_data
    end function

    integer(c_int) function thalweg_iteration_function(iteration, objective, violation, stationarity, &
                                                       user_data) bind(c)
      import
      integer(c_int), value :: iteration
      real(c_double), value :: objective, violation, stationarity
      type(c_ptr), value :: user_data
    end function
  end interface

  interface
    type(c_ptr) function thalweg_create(user_data) bind(c)
      import
      type(c_ptr), value :: user_data
    end function

    subroutine thalweg_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    integer(c_int) function thalweg_set_memory(solver, memory, cuda_stream) bind(c)
      import
      type(c_ptr), value :: solver, cuda_stream
      integer(c_int), value :: memory
    end function

    ! The communicator is the integer of `use mpi`, or the MPI_VAL of `use mpi_f08`.
    integer(c_int) function thalweg_set_communicator(solver, communicator) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: communicator
    end function

    ! `log` is the c_funloc of a subroutine that takes a C string and the user's data, both by value.
    integer(c_int) function thalweg_set_log(solver, log) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: log
    end function

    integer(c_int) function thalweg_set_iteration_callback(solver, callback) bind(c)
      import
      type(c_ptr), value :: solver
      procedure(thalweg_iteration_function) :: callback
    end function

    integer(c_int) function thalweg_set_variables(solver, count, start, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: start(*), lower(*), upper(*)
    end function

    integer(c_int) function thalweg_set_objective(solver, maximise, objective, gradient) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: maximise
      procedure(thalweg_function) :: objective, gradient
    end function

    integer(c_int) function thalweg_set_constraints(solver, count, lower, upper, constraints) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: lower(*), upper(*)
      procedure(thalweg_function) :: constraints
    end function

    integer(c_int) function thalweg_set_jacobian(solver, entries, rows, columns, first_index, jacobian) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: entries, first_index
      integer(c_int), intent(in) :: rows(*), columns(*)
      procedure(thalweg_function) :: jacobian
    end function

    integer(c_int) function thalweg_set_hessian(solver, entries, rows, columns, first_index, hessian) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: entries, first_index
      integer(c_int), intent(in) :: rows(*), columns(*)
      procedure(thalweg_hessian_function) :: hessian
    end function

    integer(c_int) function thalweg_check_derivatives(solver, tolerance) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: tolerance
    end function

    integer(c_int) function thalweg_solve(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int) function thalweg_resume(solver, x, y, z) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: x(*), y(*), z(*)
    end function

    integer(c_int) function thalweg_get_solution(solver, objective, x, y, z, constraints) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: objective, x(*), y(*), z(*), constraints(*)
    end function

    integer(c_int) function thalweg_get_evidence(solver, gap, conflict_y, conflict_z, ray) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: gap, conflict_y(*), conflict_z(*), ray(*)
    end function

    integer(c_int) function thalweg_iterations(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int) function set_option_c(solver, name, value) bind(c, name="thalweg_set_option")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function

    type(c_ptr) function message_c(solver) bind(c, name="thalweg_message")
      import
      type(c_ptr), value :: solver
    end function

    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  integer(c_int) function thalweg_set_option(solver, name, value)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name, value
    thalweg_set_option = set_option_c(solver, trim(name) // c_null_char, trim(value) // c_null_char)
  end function

  function thalweg_message(solver) result(text)
    type(c_ptr), intent(in) :: solver
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(message_c(solver), letters, [strlen(message_c(solver))])
    allocate(character(size(letters)) :: text)
    text = transfer(letters, text)
  end function

end module
