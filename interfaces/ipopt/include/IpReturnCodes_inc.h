/* This has no guard, because C has these names at the top and C++ has them in the namespace Ipopt. */

/* NOLINTBEGIN(performance-enum-size): C has no other */
enum ApplicationReturnStatus {
  Internal_Error = -199,
  Insufficient_Memory = -102,
  NonIpopt_Exception_Thrown = -101,
  Unrecoverable_Exception = -100,
  Invalid_Number_Detected = -13,
  Invalid_Option = -12,
  Invalid_Problem_Definition = -11,
  Not_Enough_Degrees_Of_Freedom = -10,
  Maximum_WallTime_Exceeded = -5,
  Maximum_CpuTime_Exceeded = -4,
  Error_In_Step_Computation = -3,
  Restoration_Failed = -2,
  Maximum_Iterations_Exceeded = -1,
  Solve_Succeeded = 0,
  Solved_To_Acceptable_Level = 1,
  Infeasible_Problem_Detected = 2,
  Search_Direction_Becomes_Too_Small = 3,
  Diverging_Iterates = 4,
  User_Requested_Stop = 5,
  Feasible_Point_Found = 6
};

enum AlgorithmMode { RegularMode = 0, RestorationPhaseMode = 1 };
/* NOLINTEND(performance-enum-size) */
